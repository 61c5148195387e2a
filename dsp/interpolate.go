package dsp

import (
	"math"

	"gonum.org/v1/gonum/interp"
)

// Interpolate fills dst with the shape-preserving cubic (PCHIP) through the
// points (times[i], values[i]), where dst[j] stands at j/rate.
//
// No curve is drawn between two points more than maxGap apart: dst is NaN
// there. Before the first point and after the last, the nearest value is held
// for at most maxGap. The times must increase strictly.
func Interpolate(dst []float64, rate float64, times, values []float64, maxGap float64) {
	for j := range dst {
		dst[j] = math.NaN()
	}
	for start, end := 0, 0; start < len(times); start = end {
		for end = start + 1; end < len(times) && times[end]-times[end-1] <= maxGap; {
			end++
		}
		from, to := times[start], times[end-1]
		if start == 0 {
			from -= maxGap
		}
		if end == len(times) {
			to += maxGap
		}
		var curve interp.Predictor = interp.Constant(values[start])
		if end-start > 1 {
			var cubic interp.FritschButland
			_ = cubic.Fit(times[start:end], values[start:end]) // never fails; it panics on disorder
			curve = &cubic
		}
		first := int(min(max(math.Ceil(from*rate), 0), float64(len(dst))))
		for j := first; j < len(dst) && float64(j)/rate <= to; j++ {
			dst[j] = curve.Predict(float64(j) / rate)
		}
	}
}

// EventRate fills dst with the rate per minute of events such as heart beats,
// where dst[j] stands at j/rate. Each event carries 60 divided by the interval
// before it, and [Interpolate] joins those. An interval longer than maxGap is a
// gap, not a slow event. The events must increase strictly.
func EventRate(dst []float64, rate float64, events []float64, maxGap float64) {
	times, perMinute := make([]float64, 0, len(events)), make([]float64, 0, len(events))
	for i := 1; i < len(events); i++ {
		if interval := events[i] - events[i-1]; interval <= maxGap {
			times, perMinute = append(times, events[i]), append(perMinute, 60/interval)
		}
	}
	Interpolate(dst, rate, times, perMinute, maxGap)
}
