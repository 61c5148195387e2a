package eeg

import (
	"math"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/floats"
)

func recordingOf(samples []float64, rate float64) *datasets.Recording {
	return &datasets.Recording{EpochLength: 30, Epochs: int(float64(len(samples)) / rate / 30), Signals: []datasets.Signal{{Role: datasets.EEG, Rate: rate, Samples: samples}}}
}

func extract(t testing.TB, step features.Step, recording *datasets.Recording) *features.Table {
	t.Helper()
	table, err := step.Extract(t.Context(), recording)
	testenv.Must(t, err)
	return table
}

func realNight(t testing.TB, name string) *datasets.Recording {
	night, err := datasets.NewReader(nil).Load(t.Context(), datasets.Single{Path: testenv.Data(t, "eeg-nights", name)}, firstChannel.Needs(), nil)
	testenv.Must(t, err)
	return night.Recording
}

func simulatedNight(epochs, rate int) *datasets.Recording {
	return recordingOf(simulate.Young.EEG(1, simulate.Young.Night(1, epochs).Stages, rate).Frontal, float64(rate))
}

func TestTonesGiveTheirSharesAtAnyRate(t *testing.T) {
	for _, rate := range []float64{50, 100, 128, 173.61, 256, 1000} {
		x := make([]float64, int(151*rate))
		for i := range x {
			turns := 2 * math.Pi * float64(i) / rate
			x[i] = 500 + 40*math.Sin(2*turns) + 20*math.Sin(13*turns)
		}
		clear(x[int(90*rate)-1 : int(120*rate)+1])
		x[int(140*rate)] = math.NaN()
		table := extract(t, Synchrosqueezed.New(), recordingOf(x, rate))
		row := slices.Clone(table.Row(1))
		if row[0] /= 1000; !floats.EqualApprox(row, []float64{1, 0.8, 0, 0, 0.2, 0, 0, 0, 0, 0}, 0.005) {
			t.Errorf("%v Hz: %v", rate, row)
		}
		if want := []features.Drop{{Epoch: 3, Reason: "its signal is flat"}, {Epoch: 4, Reason: "its signal has a gap"}}; !slices.Equal(table.Dropped, want) {
			t.Errorf("%v Hz: %v", rate, table.Dropped)
		}
	}
}

func TestTheDefaultHopMovesRealFeaturesByUnderOnePerCent(t *testing.T) {
	var errs []float64
	for _, name := range []string{"u018.edf", "u022.edf"} {
		night := realNight(t, name).Signals[0]
		var sample []float64
		for start, length := 0, int(90*night.Rate); start+length < len(night.Samples); start += 15 * length {
			sample = append(sample, night.Samples[start:start+length]...)
		}
		exact := Synchrosqueezed.New().(*synchrosqueezed)
		exact.Hop = 0
		want, got := extract(t, exact, recordingOf(sample, night.Rate)), extract(t, Synchrosqueezed.New(), recordingOf(sample, night.Rate))
		for i, v := range want.Values {
			errs = append(errs, 100*math.Abs(got.Values[i]/v-1))
		}
	}
	slices.Sort(errs)
	t.Logf("%d values, off by %.3f%% in the median, %.3f%% at the 99th percentile and %.3f%% at most", len(errs), stats.Quantile(errs, 0.5), stats.Quantile(errs, 0.99), slices.Max(errs))
	if slices.Max(errs) > 1 {
		t.Error("too far off")
	}
}

func BenchmarkSynchrosqueezedNight(b *testing.B) {
	night := simulatedNight(960, 100)
	for b.Loop() {
		extract(b, Synchrosqueezed.New(), night)
	}
}
