package heart

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/dsp"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
	"gonum.org/v1/gonum/floats"
)

func detect(t *testing.T, ecg []float64, rate float64) []float64 {
	t.Helper()
	beats, err := Beats.New().Detect(t.Context(), &datasets.Recording{Signals: []datasets.Signal{{Role: datasets.ECG, Rate: rate, Samples: ecg}}})
	testenv.Must(t, err)
	return beats
}

// matched counts the beats that pair up within a tolerance, each at most once.
func matched(found, reference []float64, tolerance float64) (pairs int) {
	for len(found) > 0 && len(reference) > 0 {
		switch {
		case math.Abs(found[0]-reference[0]) <= tolerance:
			found, reference, pairs = found[1:], reference[1:], pairs+1
		case found[0] < reference[0]:
			found = found[1:]
		default:
			reference = reference[1:]
		}
	}
	return pairs
}

func cleanBeats(epochs int) []float64 {
	cohort := simulate.Young
	cohort.BeatErrors = 0
	return slices.DeleteFunc(cohort.Night(1, epochs).Beats, func(beat float64) bool { return beat < 1 || beat > float64(30*epochs-1) })
}

func TestBeatsAtAnyRateScaleAndSign(t *testing.T) {
	want, rng := cleanBeats(4), rand.New(rand.NewPCG(1, 1))
	for _, rate := range []float64{100, 128, 250, 1000} {
		ecg := testfiles.ECG(want, rate, 120)
		for i := range ecg {
			ecg[i] += 10*rng.NormFloat64() + 40*math.Sin(2*math.Pi*49.9*float64(i)/rate)
		}
		got := detect(t, ecg, rate)
		if len(got) != len(want) || matched(got, want, 0.003) != len(want) {
			t.Errorf("%v Hz: %d beats, of which %d are within 3 ms of the %d", rate, len(got), matched(got, want, 0.003), len(want))
		}
		if floats.Scale(-1.0/1024, ecg); !floats.EqualApprox(detect(t, ecg, rate), got, 1e-9) {
			t.Errorf("%v Hz: inverting and scaling changes the beats", rate)
		}
	}
}

func TestNoBeatsWhereThereIsNoHeart(t *testing.T) {
	const rate = 200
	all := cleanBeats(20)
	ecg, rng := testfiles.ECG(all, rate, 600), rand.New(rand.NewPCG(2, 2))
	stretches := map[float64]func() float64{
		100: math.NaN,
		200: func() float64 { return ecg[200*rate-1] },
		300: func() float64 { return ecg[300*rate-1] + 3*rng.NormFloat64() },
	}
	for start, value := range stretches {
		for i := range 60 * rate {
			ecg[int(start)*rate+i] = value()
		}
	}
	ecg[450*rate] = 1e7 // one movement must not deafen the rest of the night
	near := func(margin float64) func(float64) bool {
		return func(beat float64) bool {
			return beat > 100-margin && beat < 400 && math.Mod(beat+margin, 100) < 60+2*margin
		}
	}
	got := detect(t, ecg, rate)
	if i := slices.IndexFunc(got, near(-1)); i >= 0 {
		t.Errorf("a beat at %v s", got[i])
	}
	if want := slices.DeleteFunc(all, near(1)); matched(got, want, 0.01) < len(want)-5 {
		t.Errorf("%d of %d beats are found", matched(got, want, 0.01), len(want))
	}
	for _, nothing := range [][]float64{nil, {1}, make([]float64, 5000), slices.Repeat([]float64{math.NaN()}, 5000)} {
		if beats := detect(t, nothing, rate); beats == nil || len(beats) > 0 {
			t.Errorf("got %v", beats)
		}
	}
}

func TestBeatsOnMITDB(t *testing.T) {
	const flutterStart, flutterEnd = 32, 33
	headers, err := filepath.Glob(testenv.Data(t, "mitdb", "*.hea"))
	testenv.Must(t, err)
	for _, rate := range []float64{360, 100, 1000} {
		var pairs, references, detections int
		for _, header := range headers {
			night, err := datasets.NewReader(nil).Load(t.Context(), datasets.Single{Path: header}, defaultDetector.Needs(), nil)
			recording := night.Recording
			testenv.Must(t, err)
			annotations, err := wfdb.ParseAnnotations(testenv.Read(t, strings.TrimSuffix(header, "hea")+"atr"), 360)
			testenv.Must(t, err)
			found := detect(t, resampled(recording.Signals[0], rate), rate)
			var reference []float64
			var from float64
			for _, a := range annotations {
				switch {
				case a.Code.IsBeat():
					reference = append(reference, a.Time)
				case a.Code == flutterStart:
					from = a.Time
				case a.Code == flutterEnd:
					found = slices.DeleteFunc(found, func(beat float64) bool { return from <= beat && beat <= a.Time })
				}
			}
			pairs, references, detections = pairs+matched(found, reference, 0.15), references+len(reference), detections+len(found)
		}
		sensitivity, precision := float64(pairs)/float64(references), float64(pairs)/float64(detections)
		t.Logf("%v Hz: sensitivity %.2f%% and precision %.2f%% on %d beats", rate, 100*sensitivity, 100*precision, references)
		if !(sensitivity >= 0.99 && precision >= 0.99) {
			t.Error("below 99%")
		}
	}
}

func resampled(s datasets.Signal, rate float64) []float64 {
	if rate == s.Rate {
		return s.Samples
	}
	dsp.LowPass(4, 0.4*min(rate, s.Rate), s.Rate).ApplyZeroPhase(s.Samples)
	times := floats.Span(make([]float64, len(s.Samples)), 0, float64(len(s.Samples)-1)/s.Rate)
	samples := make([]float64, int(times[len(times)-1]*rate))
	dsp.Interpolate(samples, rate, times, s.Samples, 1)
	return samples
}
