package dsp

import (
	"math"
	"slices"
)

// BeatFilter corrects a beat detector's mistakes by comparing each interval
// with the median of those around it.
type BeatFilter struct {
	// Width is the number of intervals in the median. It must be positive.
	Width int
	// Tolerance is the share of the median by which an interval may fall short
	// before one of its two beats counts as false. It must be below 1.
	Tolerance float64
	// MaxGap is the longest interval in which missed beats are filled in.
	MaxGap float64
}

// Apply returns the corrected beats, given times that increase strictly.
//
// Of two beats that are too close, the one farther from where a beat was due
// is removed. An interval that then spans two or more medians, to the nearest
// whole number, is divided evenly. A premature beat with its compensatory pause
// thus moves to the middle.
func (f BeatFilter) Apply(beats []float64) []float64 {
	if len(beats) < 3 {
		return slices.Clone(beats)
	}
	type beat struct{ time, usual float64 }
	kept := append(make([]beat, 0, len(beats)), beat{time: beats[0]})
	window := make([]float64, min(f.Width, len(beats)-1))
	for i := 1; i < len(beats); i++ {
		next := beat{beats[i], medianInterval(window, beats, i)}
		last := len(kept) - 1
		switch {
		case next.time-kept[last].time >= (1-f.Tolerance)*min(next.usual, f.MaxGap):
			kept = append(kept, next)
		case last > 0:
			due := kept[last-1].time + next.usual
			if math.Abs(next.time-due) < math.Abs(kept[last].time-due) {
				kept[last] = next
			}
		}
	}

	corrected := append(make([]float64, 0, len(beats)), beats[0])
	for i, b := range kept[1:] {
		from := kept[i].time
		if interval := b.time - from; interval <= f.MaxGap {
			// No heart beats ten times a second, whatever a burst of noise suggests.
			parts := math.Round(interval / max(b.usual, 0.1))
			for part := 1.0; part < parts; part++ {
				corrected = append(corrected, from+interval*part/parts)
			}
		}
		corrected = append(corrected, b.time)
	}
	return corrected
}

// medianInterval returns the median of the len(window) intervals nearest to
// the one that ends at beats[i].
func medianInterval(window, beats []float64, i int) float64 {
	n := len(window)
	first := min(max(i-n/2, 1), len(beats)-n)
	for k := range window {
		window[k] = beats[first+k] - beats[first+k-1]
	}
	slices.Sort(window)
	return (window[(n-1)/2] + window[n/2]) / 2
}
