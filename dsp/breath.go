package dsp

import (
	"math"
	"slices"
)

// The band in which people breathe, in Hz.
const (
	SlowestBreathing = 0.1
	FastestBreathing = 0.75
)

// KeepBand filters x in place with zero phase, by a Butterworth band-pass of the
// order, or by the high-pass alone where the rate holds nothing above the band.
func KeepBand(x []float64, order int, low, high, rate float64) {
	if high < rate/2 {
		BandPass(order, low, high, rate).ApplyZeroPhase(x)
	} else if low < rate/2 {
		HighPass(order, low, rate).ApplyZeroPhase(x)
	}
}

// BreathOnsets returns the times, in seconds, at which a breathing signal rises
// through its baseline. To count, a breath must swing to both sides by a share
// of the amplitude in the minute around it, and by the least amplitude given.
func BreathOnsets(x []float64, rate, least float64) (onsets []float64) {
	const share, reach = 0.3, 30
	x = slices.Clone(x)
	KeepBand(x, 2, 0.8*SlowestBreathing, FastestBreathing, rate)
	sizes := make([]float64, len(x)+1) // summed, since squares would let one movement hide a minute of breaths
	for i, v := range x {
		sizes[i+1] = sizes[i] + math.Abs(v)
	}
	below, crossing := false, 0.0
	for i := 1; i < len(x); i++ {
		if x[i-1] < 0 && x[i] >= 0 {
			crossing = (float64(i) - x[i]/(x[i]-x[i-1])) / rate
		}
		from, to := max(i-int(reach*rate), 0), min(i+int(reach*rate), len(x))
		switch threshold := max(share*(sizes[to]-sizes[from])/float64(to-from), least); {
		case x[i] < -threshold:
			below = true
		case x[i] > threshold && below:
			below, onsets = false, append(onsets, crossing)
		}
	}
	return onsets
}

// BreathQuality returns the share of a breathing signal's power that lies within
// two bins of its peak, after a third-order band-pass to the band of breathing,
// and the peak's frequency. Both are 0 for a flat signal. w lends its buffers.
func BreathQuality(w *Welch, x []float64, rate float64) (quality, frequency float64) {
	x = slices.Clone(x)
	Detrend(x)
	KeepBand(x, 3, SlowestBreathing, FastestBreathing, rate)
	spectrum := w.Periodogram(x, rate)
	peak, total := float64(spectrum.Peak(SlowestBreathing, FastestBreathing))*spectrum.Step, spectrum.Power(0, rate)
	if !(total > 0) {
		return 0, 0
	}
	return spectrum.Power(peak-2.5*spectrum.Step, peak+2.5*spectrum.Step) / total, peak
}

// Stretches returns the start and end of each run of samples without a NaN.
func Stretches(x []float64) (stretches [][2]int) {
	for start := 0; start < len(x); {
		end := len(x)
		if i := slices.IndexFunc(x[start:], math.IsNaN); i >= 0 {
			end = start + i
		}
		if end > start {
			stretches = append(stretches, [2]int{start, end})
		}
		start = end + 1
	}
	return stretches
}

// Warp returns the least mean distance between two series of one length under
// dynamic time warping that shifts no sample by more than reach.
func Warp(a, b []float64, reach int) float64 {
	previous, current := slices.Repeat([]float64{math.Inf(1)}, len(b)+1), make([]float64, len(b)+1)
	previous[0] = 0
	for i, v := range a {
		from, to := max(i-reach, 0), min(i+reach+1, len(b))
		current[from] = math.Inf(1)
		for j := from; j < to; j++ {
			current[j+1] = math.Abs(v-b[j]) + min(previous[j], previous[j+1], current[j])
		}
		if to < len(b) {
			current[to+1] = math.Inf(1)
		}
		previous, current = current, previous
	}
	return previous[len(b)] / float64(len(a))
}
