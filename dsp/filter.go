package dsp

import (
	"math"
	"math/cmplx"
	"slices"
)

// Section is the filter (B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Section struct {
	B0, B1, B2, A1, A2 float64
}

// Filter is a cascade of sections, which unlike one long polynomial stays
// accurate at a low cutoff.
type Filter []Section

// LowPass returns a Butterworth low-pass filter of the given order for a signal
// sampled at rate. It panics unless the cutoff lies between 0 and rate/2.
func LowPass(order int, cutoff, rate float64) Filter { return butterworth(order, cutoff, rate, false) }

// HighPass is like [LowPass].
func HighPass(order int, cutoff, rate float64) Filter { return butterworth(order, cutoff, rate, true) }

// butterworth applies the bilinear transform to each pair of analogue poles.
func butterworth(order int, cutoff, rate float64, high bool) Filter {
	if !(0 < cutoff && cutoff < rate/2) {
		panic("dsp: cutoff outside (0, rate/2)")
	}
	k := math.Tan(math.Pi * cutoff / rate)
	pass, sign := k, 1.0
	if high {
		pass, sign = 1, -1
	}
	var f Filter
	for pair := range order / 2 {
		damping := 2 * k * math.Sin(math.Pi*float64(2*pair+1)/float64(2*order))
		a0 := 1 + damping + k*k
		b := pass * pass / a0
		f = append(f, Section{b, 2 * sign * b, b, 2 * (k*k - 1) / a0, (1 - damping + k*k) / a0})
	}
	if order%2 == 1 {
		f = append(f, Section{B0: pass / (1 + k), B1: sign * pass / (1 + k), A1: (k - 1) / (1 + k)})
	}
	return f
}

// Apply filters x in place, as if x[0] had always been there before it.
func (f Filter) Apply(x []float64) {
	if len(x) == 0 {
		return
	}
	for _, s := range f {
		rest := x[0] * (s.B0 + s.B1 + s.B2) / (1 + s.A1 + s.A2)
		z1, z2 := rest-s.B0*x[0], s.B2*x[0]-s.A2*rest
		for i, in := range x {
			// The trace added keeps a flat stretch from decaying into denormal
			// numbers, which are a hundred times slower.
			out := s.B0*in + z1 + 1e-200
			z1, z2 = s.B1*in-s.A1*out+z2, s.B2*in-s.A2*out
			x[i] = out
		}
	}
}

// ApplyZeroPhase filters x in place, forward and then backward. That squares
// the gain and delays nothing.
func (f Filter) ApplyZeroPhase(x []float64) {
	for range 2 {
		f.Apply(x)
		slices.Reverse(x)
	}
}

// BandPass returns a Butterworth band-pass filter, which has twice as many
// poles as its order. It panics unless 0 < low < high < rate/2.
func BandPass(order int, low, high, rate float64) Filter {
	if !(0 < low && low < high && high < rate/2) {
		panic("dsp: band outside (0, rate/2)")
	}
	k1, k2 := math.Tan(math.Pi*low/rate), math.Tan(math.Pi*high/rate)
	width := k2 - k1
	var f Filter
	// add applies the bilinear transform to width·s / (s² + damping·s + square).
	add := func(damping, square float64) {
		a0 := 1 + damping + square
		f = append(f, Section{width / a0, 0, -width / a0, 2 * (square - 1) / a0, (1 - damping + square) / a0})
	}
	for pair := range order / 2 {
		half := cmplx.Rect(width/2, math.Pi/2+math.Pi*float64(2*pair+1)/float64(2*order))
		root := cmplx.Sqrt(half*half - complex(k1*k2, 0))
		for _, pole := range []complex128{half + root, half - root} {
			add(-2*real(pole), real(pole)*real(pole)+imag(pole)*imag(pole))
		}
	}
	if order%2 == 1 {
		add(width, k1*k2)
	}
	return f
}

// Detrend subtracts from x its line of least squares, and returns the line's slope per sample.
func Detrend(x []float64) (slope float64) {
	n := float64(len(x))
	var mean, moment float64
	for i, v := range x {
		mean, moment = mean+(v-x[0])/n, moment+(v-x[0])*(float64(i)-(n-1)/2)
	}
	if n > 1 {
		slope = moment / (n * (n*n - 1) / 12)
	}
	for i := len(x) - 1; i >= 0; i-- { // backward, since all are measured from the first
		x[i] = x[i] - x[0] - mean - slope*(float64(i)-(n-1)/2)
	}
	return slope
}
