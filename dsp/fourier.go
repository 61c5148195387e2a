package dsp

import (
	"math"
	"math/bits"
	"math/cmplx"
)

// quad is one complex sample of each of four series.
type quad struct{ re, im [4]float64 }

// quadFFT transforms four series at once, which suits vector instructions. A
// synchrosqueezed night takes a quarter of a million transforms, and gonum's are ten times as slow.
type quadFFT struct {
	// turns[half:2*half] are the twiddle factors of the stage that joins samples half apart.
	turns []complex128
	shift int
}

// newQuadFFT takes a power of two.
func newQuadFFT(n int) quadFFT {
	f := quadFFT{make([]complex128, n), bits.UintSize - bits.TrailingZeros(uint(n))}
	for half := 1; half < n; half *= 2 {
		for j := range half {
			f.turns[half+j] = cmplx.Rect(1, -math.Pi*float64(j)/float64(half))
		}
	}
	return f
}

// place returns where transform leaves the k-th coefficient.
func (f quadFFT) place(k int) int { return int(bits.Reverse(uint(k)) >> f.shift) }

// transform works in place, and finishes each half before the next, while it is in the cache.
func (f quadFFT) transform(x []quad) {
	const cached = 256
	for half := len(x) / 2; half >= 1; half /= 2 {
		butterflies(x, f.turns[half:2*half])
		if half >= cached {
			f.transform(x[:half])
			f.transform(x[half:])
			return
		}
	}
}

// plainButterflies does one stage. The conversions forbid fusing, so it gives the bits of the vector form.
func plainButterflies(x []quad, turns []complex128) {
	for half := len(turns); len(x) > 0; x = x[2*half:] {
		for j, turn := range turns {
			a, b, cos, sin := &x[j], &x[j+half], real(turn), imag(turn)
			for l := range 4 {
				re, im := a.re[l]-b.re[l], a.im[l]-b.im[l]
				a.re[l], a.im[l] = a.re[l]+b.re[l], a.im[l]+b.im[l]
				b.re[l], b.im[l] = float64(re*cos)-float64(im*sin), float64(re*sin)+float64(im*cos)
			}
		}
	}
}
