package heart_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestVariabilityOfTwoTonesHasItsClosedForms(t *testing.T) {
	const slow, fast = 30, 20 // amplitudes in ms, at 0.1 and 0.2 Hz
	recording := &datasets.Recording{EpochLength: 30, Epochs: 40}
	for at := 0.0; at < 1200; at += (600 + slow*math.Sin(2*math.Pi*0.1*at) + fast*math.Sin(2*math.Pi*0.2*at+1)) / 1000 {
		if at < 900 || at > 960 {
			recording.Beats = append(recording.Beats, at)
		}
	}
	table, err := heart.Variability.New().Extract(t.Context(), recording)
	testenv.Must(t, err)
	if len(table.Dropped) != 2 || table.Dropped[0].Epoch != 30 {
		t.Errorf("dropped %v", table.Dropped)
	}
	step := func(amplitude, hz float64) float64 { return math.Sqrt2 * amplitude * math.Sin(math.Pi*hz*0.6) }
	for name, want := range map[string]float64{
		"rate_mean": 100, "sdnn": math.Hypot(slow, fast) / math.Sqrt2, "rmssd": math.Hypot(step(slow, 0.1), step(fast, 0.2)),
		"lf": math.Log(slow * slow / 2), "hf": math.Log(fast * fast / 2), "hf_peak": 0.2, "breath_length": 5,
	} {
		for _, epoch := range []int{15, 29} { // the second window ends at the gap
			if got := table.Row(epoch)[slices.Index(table.Columns, name+"_300s")]; !(math.Abs(got/want-1) < 0.05) {
				t.Errorf("epoch %d: %s is %v, want %v", epoch, name, got, want)
			}
		}
	}
}
