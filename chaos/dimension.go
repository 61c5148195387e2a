package chaos

import (
	"math"
	"slices"
)

// BoxDimension returns the box-counting dimension of the points: the slope of
// the log of the number of boxes that hold any, against the log of the divisions
// of each side of the cube around them. The finest grid should leave several points in a box.
func BoxDimension(points [][]float64, divisions []int) float64 {
	if len(points) == 0 {
		return math.NaN()
	}
	corner, side := slices.Clone(points[0]), 0.0
	for k := range corner {
		high := corner[k]
		for _, p := range points {
			corner[k], high = min(corner[k], p[k]), max(high, p[k])
		}
		side = max(side, high-corner[k])
	}
	if side == 0 {
		return 0
	}
	var fit line
	boxes := make([]uint64, len(points))
	for _, n := range divisions {
		for i, p := range points {
			// A hash, since a box's number may not fit a word.
			boxes[i] = 0
			for k, v := range p {
				boxes[i] = (boxes[i] + uint64(min(int((v-corner[k])/side*float64(n)), n-1))) * 0x9e3779b97f4a7c15
			}
		}
		slices.Sort(boxes)
		fit.add(math.Log(float64(n)), math.Log(float64(len(slices.Compact(boxes)))))
	}
	return fit.slope()
}

// CorrelationDimension returns the dimension of Grassberger and Procaccia: the
// slope of the log of the share of pairs within a distance, against the log of
// that distance, over the distances at which the share lies from low to high.
// It takes time in the square of the number of points.
func CorrelationDimension(points [][]float64, theiler int, low, high float64) float64 {
	// The leading bits of a squared distance are its place on a scale of 16 steps an octave.
	const shift = 52 - 4
	counts, pairs := make([]uint32, 1<<(63-shift)), 0.0
	for i, p := range points {
		earlier := points[:max(i-theiler, 0)]
		for _, q := range earlier {
			counts[math.Float64bits(squaredDistance(p, q))>>shift]++
		}
		pairs += float64(len(earlier))
	}
	var fit line
	var within float64
	for step, count := range counts {
		if within += float64(count); count > 0 && low*pairs <= within && within <= high*pairs {
			fit.add(math.Log(math.Float64frombits(uint64(step+1)<<shift))/2, math.Log(within))
		}
	}
	return fit.slope()
}
