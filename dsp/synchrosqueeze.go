package dsp

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// Synchrosqueezer computes frames of a spectrogram, and of its synchrosqueezed
// form, in which each bin's power is moved to the frequency at which its phase turns.
//
// The window is a Gaussian that falls to e⁻¹⁸ at its ends, so its SD is a twelfth
// of its length. A frame's bins add up to the signal's mean square under the squared window.
// A Synchrosqueezer must not be shared between goroutines.
type Synchrosqueezer struct {
	rate float64
	fft  quadFFT
	// A transform of a padded signal is four short ones, each of every fourth bin.
	// tapers turn the samples for those, under the window plus i times its slope.
	tapers, work []quad
	places       []int32
	toBins       float64 // from the ratio of the two transforms

	plain, squeezed []float64
}

// NewSynchrosqueezer takes the window's length in samples, which it rounds up to an
// odd number. The transform has the least power of two that is oversampling times
// as long. It panics unless the window has three samples and oversampling is positive.
func NewSynchrosqueezer(rate float64, window, oversampling int) *Synchrosqueezer {
	if window < 3 || oversampling < 1 {
		panic("dsp: window or oversampling too small")
	}
	window |= 1
	size := max(1<<bits.Len(uint(window*oversampling-1)), 8)
	sd := float64(window-1) / 12
	s := &Synchrosqueezer{
		rate: rate, fft: newQuadFFT(size / 4), tapers: make([]quad, window), work: make([]quad, size/4), toBins: float64(size) / (2 * math.Pi * sd),
		plain: make([]float64, size/2), squeezed: make([]float64, size/2),
	}
	gaussian := func(n int) (value, z float64) {
		z = float64(n-window/2) / sd
		return math.Exp(-z * z / 2), z
	}
	var energy float64
	for n := range window {
		value, _ := gaussian(n)
		energy += value * value
	}
	scale := 1 / math.Sqrt(2*energy*float64(size)*s.step())
	for n := range s.tapers {
		value, z := gaussian(n)
		for l := range 4 {
			taper := complex(value, -z*value) * cmplx.Rect(scale, -2*math.Pi*float64(l*n)/float64(size))
			s.tapers[n].re[l], s.tapers[n].im[l] = real(taper), imag(taper)
		}
	}
	for k := range s.work {
		s.places = append(s.places, int32(s.fft.place(k)))
	}
	return s
}

func (s *Synchrosqueezer) step() float64 { return s.rate / float64(4*len(s.work)) }

// Average returns the mean of the frames around some samples of x, which counts as zero
// beyond its ends. The bins at 0 and at half the rate give no power, and power that would
// move beyond them is lost. The spectra are valid until the next call.
func (s *Synchrosqueezer) Average(x []float64, centres ...int) (plain, squeezed Spectrum) {
	clear(s.plain)
	clear(s.squeezed)
	for _, centre := range centres {
		s.taper(x, centre-len(s.tapers)/2)
		s.fft.transform(s.work)
		s.squeeze()
	}
	for k := range s.plain {
		s.plain[k] /= float64(len(centres))
		s.squeezed[k] /= float64(len(centres))
	}
	return Spectrum{s.plain, s.step()}, Spectrum{s.squeezed, s.step()}
}

func (s *Synchrosqueezer) taper(x []float64, start int) {
	clear(s.work)
	wrap := len(s.work) - 1
	for n := max(-start, 0); n < min(len(s.tapers), len(x)-start); n++ {
		v, t, w := x[start+n], &s.tapers[n], &s.work[n&wrap]
		w.re = [4]float64{w.re[0] + v*t.re[0], w.re[1] + v*t.re[1], w.re[2] + v*t.re[2], w.re[3] + v*t.re[3]}
		w.im = [4]float64{w.im[0] + v*t.im[0], w.im[1] + v*t.im[1], w.im[2] + v*t.im[2], w.im[3] + v*t.im[3]}
	}
}

// squeeze parts the two transforms, which as those of real series are told by their symmetry.
func (s *Synchrosqueezer) squeeze() {
	plain, squeezed, size := s.plain, s.squeezed, 4*len(s.work)
	limit := float64(len(squeezed))
	for k := 1; k < len(plain); k++ {
		up, down, u, d := &s.work[s.places[k>>2]], &s.work[s.places[(size-k)>>2]], k&3, -k&3
		re, im := up.re[u]+down.re[d], up.im[u]-down.im[d]
		slopeRe, slopeIm := up.im[u]+down.im[d], down.re[d]-up.re[u]
		power := re*re + im*im
		plain[k] += power
		if target := float64(k) + 0.5 - s.toBins*(slopeIm*re-slopeRe*im)/power; target >= 0 && target < limit {
			squeezed[int(target)] += power
		}
	}
}
