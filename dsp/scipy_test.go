package dsp_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/dsp"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"gonum.org/v1/gonum/floats"
)

const sciPyScript = `
import json, sys, numpy as np
from scipy.signal import *
from scipy.interpolate import PchipInterpolator
x, expressions = json.load(sys.stdin)
x = np.array(x)
sos = lambda order, band, kind: butter(order, band, kind, fs=100, output="sos")
once = lambda s: sosfilt(s, x, zi=sosfilt_zi(s) * x[0])[0]
twice = lambda s: sosfiltfilt(s, x, padtype=None)
json.dump({e: eval(e).tolist() for e in expressions}, sys.stdout)`

func TestAgreesWithSciPy(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	x := make([]float64, 3001)
	for i := range x {
		x[i] = 3 + float64(i)/1000 + random.NormFloat64()
	}
	changed := func(change func([]float64)) []float64 {
		y := slices.Clone(x)
		change(y)
		return y
	}
	knots := slices.Compact(slices.Sorted(slices.Values(append([]float64{0, 40}, x[:20]...))))
	ours := map[string][]float64{
		`once(sos(5, 2, "low"))`:              changed(dsp.LowPass(5, 2, 100).Apply),
		`twice(sos(5, 2, "low"))`:             changed(dsp.LowPass(5, 2, 100).ApplyZeroPhase),
		`twice(sos(4, 0.5, "high"))`:          changed(dsp.HighPass(4, 0.5, 100).ApplyZeroPhase),
		`twice(sos(3, [.1, .75], "band"))`:    changed(dsp.BandPass(3, 0.1, 0.75, 100).ApplyZeroPhase),
		`once(sos(4, [11, 16], "band"))`:      changed(dsp.BandPass(4, 11, 16, 100).Apply),
		`detrend(x)`:                          changed(func(y []float64) { dsp.Detrend(y) }),
		`resample_poly(x, 1, 10)`:             dsp.Resample(x, 100, 10),
		`resample_poly(x, 5, 128)`:            dsp.Resample(x, 256, 10),
		`resample_poly(x, 5, 1)`:              dsp.Resample(x, 2, 10),
		`welch(x, 100, "hann", 256)[1]`:       new(dsp.Welch).Spectrum(x, 100, 256, 256).Density,
		`welch(x, 4, nperseg=75, nfft=99)[1]`: new(dsp.Welch).Spectrum(x, 4, 75, 99).Density,
		`periodogram(x, 100)[1]`:              new(dsp.Welch).Periodogram(x, 100).Density,
		`PchipInterpolator(np.sort(np.r_[0, 40, x[:20]]), x[100:122])(np.arange(3001) / 100)`: changed(func(y []float64) { dsp.Interpolate(y, 100, knots, x[100:122], 50) }),
	}
	var expressions []string
	for expression := range ours {
		expressions = append(expressions, expression)
	}
	theirs := testenv.AskPython[map[string][]float64](t, "scipy", "python3-scipy", sciPyScript, []any{x, expressions})
	for expression, got := range ours {
		if want := theirs[expression]; !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("%s: %d values from %v, want %d from %v", expression, len(got), got[:3], len(want), want[:3])
		}
	}
}
