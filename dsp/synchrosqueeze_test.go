package dsp

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSynchrosqueezingMatchesItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, 1500)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	for _, c := range []struct{ window, oversampling, size, centre int }{{1001, 4, 4096, 700}, {101, 1, 128, 20}, {51, 16, 1024, 1490}, {3, 1, 8, 5}} {
		sd, half := float64(c.window-1)/12, c.window/2
		plain, squeezed := make([]float64, c.size/2), make([]float64, c.size/2)
		for k := 1; k < c.size/2; k++ {
			var v, slope complex128
			var energy float64
			for m := -half; m <= half; m++ {
				h := math.Exp(-float64(m*m) / (2 * sd * sd))
				if energy += h * h; c.centre+m >= 0 && c.centre+m < len(x) {
					term := cmplx.Rect(x[c.centre+m]*h, -2*math.Pi*float64(k*m)/float64(c.size))
					v, slope = v+term, slope+term*complex(-float64(m)/(sd*sd), 0)
				}
			}
			plain[k] = 2 * real(v*cmplx.Conj(v)) / energy / 100
			if target := int(math.Floor(float64(k) + 0.5 - float64(c.size)/(2*math.Pi)*imag(slope/v))); target >= 0 && target < c.size/2 {
				squeezed[target] += plain[k]
			}
		}
		gotPlain, gotSqueezed := NewSynchrosqueezer(100, c.window, c.oversampling).Average(x, c.centre)
		if !floats.EqualApprox(gotPlain.Density, plain, 1e-10) || !floats.EqualApprox(gotSqueezed.Density, squeezed, 1e-10) {
			t.Errorf("%+v: off by %g and %g", c, floats.Distance(gotPlain.Density, plain, 2), floats.Distance(gotSqueezed.Density, squeezed, 2))
		}
	}
}

func TestSynchrosqueezingConcentratesTonesAndChirps(t *testing.T) {
	for _, rate := range []float64{50, 100, 173.61} {
		x := make([]float64, int(60*rate))
		for i := range x {
			s := float64(i) / rate
			x[i] = 2*math.Sin(2*math.Pi*3.3*s) + math.Sin(2*math.Pi*(10*s+0.025*s*s))
		}
		for _, centre := range []int{int(15 * rate), int(42 * rate)} {
			plain, squeezed := NewSynchrosqueezer(rate, int(10.01*rate), 4).Average(x, centre)
			for hz, power := range map[float64]float64{3.3: 2, 10 + 0.05*float64(centre)/rate: 0.5} {
				if near, spread := squeezed.Power(hz-0.04, hz+0.04)/power, plain.Power(hz-0.04, hz+0.04)/power; math.Abs(near-1) > 0.01 || spread > 0.35 {
					t.Errorf("rate %v: within 0.04 Hz of %v Hz lies %.3f of its power, and %.3f before squeezing", rate, hz, near, spread)
				}
			}
		}
	}
}

func TestButterfliesHaveTheSameBitsWithoutVectors(t *testing.T) {
	random, f, x := rand.New(rand.NewPCG(2, 2)), newQuadFFT(64), make([]quad, 64)
	for i := range 4 * len(x) {
		x[i/4].re[i%4], x[i/4].im[i%4] = random.NormFloat64(), random.NormFloat64()
	}
	y := slices.Clone(x)
	for half := 32; half >= 1; half /= 2 {
		butterflies(x, f.turns[half:2*half])
		if plainButterflies(y, f.turns[half:2*half]); !slices.Equal(x, y) {
			t.Fatal("stage", half)
		}
	}
}
