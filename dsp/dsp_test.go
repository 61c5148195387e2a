package dsp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/dsp"
	"gonum.org/v1/gonum/floats"
)

var filter = dsp.BeatFilter{Width: 5, Tolerance: 0.3, MaxGap: 5}

func steadyBeats(from, interval float64, n int) []float64 {
	beats := make([]float64, n)
	for i := range beats {
		beats[i] = from + interval*float64(i)
	}
	return beats
}

func TestInterpolateAgreesWithSciPy(t *testing.T) {
	// From scipy.interpolate.PchipInterpolator 1.10.1 on the same points.
	want := []float64{
		60, 70.5910183622321, 71.9530617408907, 71.6047383415804, 68.3906882591093,
		55.0920783464085, 56.1762465710342, 59.7769095422994, 90,
	}
	got := make([]float64, len(want))
	dsp.Interpolate(got, 2, []float64{0, 0.7, 1.9, 2.3, 3.4, 4}, []float64{60, 72, 71, 55, 58, 90}, 5)
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEventRateLeavesGapsEmpty(t *testing.T) {
	beats := append(steadyBeats(10, 1, 11), steadyBeats(40, 0.5, 21)...)
	rate := make([]float64, 240)
	dsp.EventRate(rate, 4, beats, 5)
	for j, got := range rate {
		want := math.NaN()
		switch at := float64(j) / 4; {
		case 6 <= at && at <= 20:
			want = 60
		case 40.5 <= at && at <= 55:
			want = 120
		}
		if got != want && math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 0 {
			t.Errorf("rate at %g s = %v, want %v", float64(j)/4, got, want)
		}
	}
}

func TestBeatFilterUndoesIsolatedMistakes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		interval := 0.5 + rng.Float64()
		want := steadyBeats(3, interval, 40)
		beats := slices.Clone(want)
		beats = slices.Delete(beats, 30, 31+rng.IntN(2))                            // missed
		beats[20] -= 0.4 * interval                                                 // premature
		beats = slices.Insert(beats, 11, beats[10]+interval*(.05+.9*rng.Float64())) // false
		if got := filter.Apply(beats); !floats.EqualApprox(got, want, 1e-9) {
			t.Fatalf("Apply(%v) = %v", beats, got)
		}
	}
}

func TestBeatFilterKeepsWhatIsReal(t *testing.T) {
	for name, beats := range map[string][]float64{
		"a sustained rise": append(steadyBeats(0, 1, 20), steadyBeats(19.6, 0.6, 20)...),
		"a long gap":       append(steadyBeats(0, 1, 20), steadyBeats(60, 1, 20)...),
		"two beats":        {1, 2},
	} {
		if got := filter.Apply(beats); !slices.Equal(got, beats) {
			t.Errorf("%s became %v", name, got)
		}
	}
}

func TestBeatFilterOutputIncreases(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		beats := []float64{0}
		for range rng.IntN(40) {
			beats = append(beats, beats[len(beats)-1]+math.Exp(2*rng.NormFloat64()))
		}
		got := filter.Apply(beats)
		if !slices.IsSorted(got) || len(slices.Compact(slices.Clone(got))) != len(got) {
			t.Fatalf("Apply(%v) = %v", beats, got)
		}
	}
}

func ExampleBeatFilter() {
	filter := dsp.BeatFilter{Width: 5, Tolerance: 0.3, MaxGap: 5}
	fmt.Println(filter.Apply([]float64{0, 1, 2, 2.4, 3, 4, 5, 7, 8, 9}))
	// Output: [0 1 2 3 4 5 6 7 8 9]
}

func TestButterworthGainIsItsClosedForm(t *testing.T) {
	const rate, cutoff = 100, 8
	for order := 1; order <= 5; order++ {
		for _, frequency := range []float64{2, cutoff, 30} {
			ratio := math.Pow(math.Tan(math.Pi*frequency/rate)/math.Tan(math.Pi*cutoff/rate), 2*float64(order))
			for i, filter := range []dsp.Filter{dsp.LowPass(order, cutoff, rate), dsp.HighPass(order, cutoff, rate)} {
				// Two passes give the squared gain, and no shift.
				gain := []float64{1 / (1 + ratio), ratio / (1 + ratio)}[i]
				x, want := make([]float64, 2000), make([]float64, 2000)
				for j := range x {
					x[j] = math.Sin(2 * math.Pi * frequency * float64(j) / rate)
					want[j] = gain * x[j]
				}
				if filter.ApplyZeroPhase(x); !floats.EqualApprox(x[500:1500], want[500:1500], 1e-9) {
					t.Errorf("order %d, filter %d, at %v Hz", order, i, frequency)
				}
			}
		}
	}
	level := []float64{5, 5, 5}
	if dsp.LowPass(3, cutoff, rate).Apply(level); !floats.EqualApprox(level, []float64{5, 5, 5}, 1e-12) {
		t.Errorf("a constant starts with a transient: %v", level)
	}
}
