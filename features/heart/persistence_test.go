package heart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"gonum.org/v1/gonum/floats"
)

func simulated(epochs int) *datasets.Recording {
	return &datasets.Recording{EpochLength: 30, Epochs: epochs, Beats: simulate.Young.Night(1, epochs).Beats}
}

func fromRate(rate float64, samples []float64) *datasets.Recording {
	return &datasets.Recording{EpochLength: 30, Epochs: len(samples) / int(30*rate), Signals: []datasets.Signal{{Role: datasets.HeartRate, Rate: rate, Samples: samples}}}
}

func extract(t *testing.T, recording *datasets.Recording, change func(*persistence)) *features.Table {
	t.Helper()
	p := Persistence.New().(*persistence)
	if change != nil {
		change(p)
	}
	table, err := p.Extract(t.Context(), recording)
	testenv.Must(t, err)
	return table
}

func TestSublevelColumnsByHand(t *testing.T) {
	// Dips to 50, 58, 56 and 52 from a level of 60 give three finite bars.
	window := slices.Repeat([]float64{60}, 360)
	window[10], window[100], window[200], window[300] = 50, 58, 56, 52
	row := Persistence.New().(*persistence).describe(new(workspace), window)

	entropy := func(a, b, c float64) float64 {
		return math.Log(a+b+c) - (a*math.Log(a)+b*math.Log(b)+c*math.Log(c))/(a+b+c)
	}
	skew := (20.0 / 27) / math.Pow(14.0/9, 1.5)
	want := []float64{
		173.0 / 3, math.Sqrt(7.0 / 3), -skew, 1.5, 56.5, 58, 58.75, entropy(56, 58, 59), // midlives 56, 58, 59
		14.0 / 3, 2 * math.Sqrt(7.0/3), skew, 1.5, 2.5, 4, 7, entropy(2, 4, 8), // lifespans 2, 4, 8
	}
	if len(row) != 48 || !floats.EqualApprox(row[:16], want, 1e-12) {
		t.Errorf("got %v\nwant %v", row, want)
	}
}

func TestCenteringEqualsSubtractingTheMedian(t *testing.T) {
	series, err := defaultRate.series(t.Context(), simulated(3))
	testenv.Must(t, err)
	sorted := slices.Sorted(slices.Values(series.samples))
	shifted := slices.Clone(series.samples)
	floats.AddConst(-(sorted[179]+sorted[180])/2, shifted)

	got := extract(t, fromRate(4, series.samples), func(p *persistence) { p.Center = "median" })
	want := extract(t, fromRate(4, shifted), nil)
	if len(got.Values) != 48 || !floats.EqualApprox(got.Values, want.Values, 1e-9) {
		t.Errorf("got %v\nwant %v", got.Values, want.Values)
	}
}

func TestAWindowIsItsEpochAndTheTwoBefore(t *testing.T) {
	series, err := defaultRate.series(t.Context(), simulated(8))
	testenv.Must(t, err)
	whole, part := extract(t, fromRate(4, series.samples), nil), extract(t, fromRate(4, series.samples[3*120:6*120]), nil)
	if whole.Epochs[3] != 5 || !slices.Equal(whole.Row(3), part.Row(0)) {
		t.Errorf("epoch 5 differs from its own window alone; epochs are %v", whole.Epochs)
	}
}

func TestEveryDropHasItsReason(t *testing.T) {
	gapped := simulated(12)
	gapped.Beats = slices.DeleteFunc(gapped.Beats, func(beat float64) bool { return 140 < beat && beat < 177 })
	got := strings.ReplaceAll(fmt.Sprint(extract(t, gapped, nil).Dropped), "its window ", "")
	const want = "[{0 starts before the recording} {1 starts before the recording} {4 holds a gap} {5 fewer than 5 beats} {6 holds a gap} {7 holds a gap}]"
	if got != want {
		t.Errorf("got %s", got)
	}

	flat := extract(t, fromRate(4, slices.Repeat([]float64{61.3}, 360)), nil)
	if len(flat.Epochs) != 0 || flat.Dropped[2].Reason != "a feature is undefined" {
		t.Errorf("a flat window gave %+v", flat)
	}
}

func TestHeartRateIsResampled(t *testing.T) {
	wave := func(rate float64) []float64 {
		samples := make([]float64, int(60*rate))
		for i := range samples {
			samples[i] = 60 + math.Sin(float64(i)/rate/5)
		}
		return samples
	}
	series, err := defaultRate.series(t.Context(), fromRate(2, wave(2)))
	if err != nil || !floats.EqualApprox(series.samples[:239], wave(4)[:239], 1e-4) {
		t.Errorf("got %v, %v", series.samples, err)
	}
}
