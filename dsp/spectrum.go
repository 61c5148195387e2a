package dsp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// Spectrum is a one-sided power density, whose bin k stands at k·Step Hz.
type Spectrum struct {
	Density []float64
	Step    float64
}

// Band returns the bins from low up to but without high, in Hz, and the index of the first.
func (s Spectrum) Band(low, high float64) (bins []float64, first int) {
	index := func(hz float64) int { return int(min(max(math.Ceil(hz/s.Step-1e-9), 0), float64(len(s.Density)))) }
	return s.Density[index(low):max(index(low), index(high))], index(low)
}

// Power returns the power in a band.
func (s Spectrum) Power(low, high float64) (power float64) {
	bins, _ := s.Band(low, high)
	for _, density := range bins {
		power += density * s.Step
	}
	return power
}

// Peak returns the highest bin in a band, or the band's first if all are equal.
func (s Spectrum) Peak(low, high float64) int {
	bins, first := s.Band(low, high)
	peak := 0
	for k, density := range bins {
		if density > bins[peak] {
			peak = k
		}
	}
	return first + peak
}

// Welch estimates spectra. The zero value is ready for use. It keeps its buffers
// between calls, so a spectrum is valid only until the next one.
type Welch struct {
	fft           *fourier.FFT
	segment, bins []float64
	taper         []float64
	coefficients  []complex128
}

// Spectrum returns the mean spectrum of the segments of x that overlap by half,
// each less its mean, under a Hann window, and padded with zeros to size samples.
// It panics unless 2 ≤ segment ≤ size and x holds one segment.
func (w *Welch) Spectrum(x []float64, rate float64, segment, size int) Spectrum {
	if len(w.taper) != segment {
		w.taper = make([]float64, segment)
		for i := range w.taper {
			w.taper[i] = 0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(segment))
		}
	}
	return w.average(x, rate, w.taper, size)
}

// Periodogram returns the spectrum of x as a whole, less its mean and without a window.
func (w *Welch) Periodogram(x []float64, rate float64) Spectrum {
	return w.average(x, rate, slices.Repeat([]float64{1}, len(x)), len(x))
}

func (w *Welch) average(x []float64, rate float64, taper []float64, size int) Spectrum {
	if len(w.segment) != size {
		w.fft, w.segment, w.bins, w.coefficients = fourier.NewFFT(size), make([]float64, size), make([]float64, size/2+1), make([]complex128, size/2+1)
	}
	clear(w.bins)
	clear(w.segment)
	var energy float64
	for start := 0; start == 0 || start+len(taper) <= len(x); start += (len(taper) + 1) / 2 {
		piece, mean := x[start:start+len(taper)], 0.0
		for _, v := range piece {
			mean += v
		}
		mean /= float64(len(piece))
		for i, v := range piece {
			w.segment[i], energy = (v-mean)*taper[i], energy+taper[i]*taper[i]
		}
		for k, c := range w.fft.Coefficients(w.coefficients, w.segment) {
			w.bins[k] += real(c)*real(c) + imag(c)*imag(c)
		}
	}
	for k := range w.bins {
		if w.bins[k] /= energy * rate; k > 0 && 2*k < size {
			w.bins[k] *= 2 // for its twin below zero
		}
	}
	return Spectrum{w.bins, rate / float64(size)}
}
