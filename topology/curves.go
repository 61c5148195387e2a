package topology

import (
	"math"
	"slices"
)

// tent rises from the bar's birth with slope 1, and falls to its death.
func (b Bar) tent(t float64) float64 { return max(min(t-b.Birth, b.Death-t), 0) }

// Landscape returns the k-th persistence landscape at t, from k = 1: the k-th
// highest of the tents of slope 1 that stand on the bars.
func (d Diagram) Landscape(k int, t float64) float64 {
	var heights []float64
	for _, bar := range d {
		if height := bar.tent(t); height > 0 {
			heights = append(heights, height)
		}
	}
	if len(heights) < k {
		return 0
	}
	slices.Sort(heights)
	return heights[len(heights)-k]
}

// Silhouette returns the mean of those tents at t, each weighted by a power of
// its bar's lifespan. It is 0 for an empty diagram.
func (d Diagram) Silhouette(power, t float64) float64 {
	var sum, weights float64
	for _, bar := range d {
		weight := math.Pow(bar.Lifespan(), power)
		sum, weights = sum+weight*bar.tent(t), weights+weight
	}
	if weights == 0 {
		return 0
	}
	return sum / weights
}

// Betti returns the number of bars that are born by t and die after it.
func (d Diagram) Betti(t float64) (alive int) {
	for _, bar := range d {
		if bar.Birth <= t && t < bar.Death {
			alive++
		}
	}
	return alive
}

// Euler returns the Euler characteristic at t, as far as the diagrams of dimension
// 0, 1 and so on give it. It counts the component that never dies.
func Euler(t float64, diagrams ...Diagram) int {
	characteristic, sign := 1, 1
	for _, d := range diagrams {
		characteristic, sign = characteristic+sign*d.Betti(t), -sign
	}
	return characteristic
}
