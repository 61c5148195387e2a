package airflow_test

import (
	"math"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/airflow"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/stats"
)

func recordingOf(samples []float64, rate float64) *datasets.Recording {
	return &datasets.Recording{
		EpochLength: 30, Epochs: int(float64(len(samples)) / rate / 30), Signals: []datasets.Signal{{Role: datasets.Airflow, Rate: rate, Samples: samples}},
	}
}

// extracted is all three steps' features by name, and the first step's table.
type extracted struct {
	*features.Table
	columns map[string][]float64
}

func extractAll(t testing.TB, recording *datasets.Recording) extracted {
	all := extracted{columns: map[string][]float64{}}
	for _, step := range []features.Step{airflow.Quality.New(), airflow.Classic.New(), airflow.Persistence.New()} {
		table, err := step.Extract(t.Context(), recording)
		testenv.Must(t, err)
		if all.Table == nil {
			all.Table = table
		}
		if !slices.Equal(table.Epochs, all.Epochs) || len(table.Values) != len(table.Epochs)*len(table.Columns) {
			t.Fatal("the steps keep different epochs")
		}
		for k, v := range table.Values {
			name := table.Columns[k%len(table.Columns)]
			all.columns[name] = append(all.columns[name], v)
		}
	}
	return all
}

func TestAToneHasItsClosedFormsAtAnyRateAndUnit(t *testing.T) {
	for _, rate := range []float64{2, 12.5, 100, 256} {
		samples := make([]float64, int(20*30*rate))
		for i := range samples {
			samples[i] = 40 + 7*rate*math.Sin(2*math.Pi*0.2*float64(i)/rate+0.3)
		}
		got := extractAll(t, recordingOf(samples, rate))
		if len(got.columns) != 78+33+5 || len(got.Epochs) != 15 {
			t.Fatalf("%d features of %d epochs", len(got.columns), len(got.Epochs))
		}
		// In units of its SD, the tone has the amplitude √2.
		for name, want := range map[string]float64{
			"breathing_rate": 12, "length_mean": 5, "flow_peak": 0.2, "likeness_mean": 1, "depth_median": 2 * math.Sqrt2, "volume_in": math.Sqrt2 * 5 / math.Pi,
			"time_in_out": 1, "quality": 1, "flow_sublevel_lifespan_mean": 2 * math.Sqrt2,
		} {
			if have := got.columns[name][7]; !(math.Abs(have/want-1) < 0.045) {
				t.Errorf("%v Hz: %s is %v, want %v", rate, name, have, want)
			}
		}
	}
}

func TestFaultyStretchesKeepTheirEpochsAtLowQuality(t *testing.T) {
	const rate, from, to = 25, 30, 40
	sound := simulate.Young.Airflow(1, slices.Repeat(datasets.Hypnogram{datasets.N3}, 70), rate)
	for fault, change := range map[string]func(float64) float64{
		"flat":     func(float64) float64 { return 3 },
		"clipped":  func(v float64) float64 { return min(max(v, -0.4), 0.4) },
		"inverted": func(v float64) float64 { return -v },
	} {
		samples := slices.Clone(sound)
		for i := from * 30 * rate; i < to*30*rate; i++ {
			samples[i] = change(samples[i])
		}
		got := extractAll(t, recordingOf(samples, rate))
		if len(got.Epochs) != 65 {
			t.Fatalf("%s: dropped %v", fault, got.Dropped)
		}
		for i, epoch := range got.Epochs {
			inside, inWindow := from <= epoch && epoch < to, from <= epoch && epoch < to+5
			if quality, sign := got.columns["quality"][i], got.columns[fault][i]; inside != (sign > 0.2) || inWindow != (quality < 0.25) {
				t.Errorf("epoch %d: quality %v, %s %v", epoch, quality, fault, sign)
			}
		}
	}
	if dead := extractAll(t, recordingOf(make([]float64, 10*30*rate), rate)); len(dead.Epochs) != 5 || slices.Max(dead.columns["quality"]) != 0 {
		t.Errorf("a dead channel: %v", dead.Table)
	}
}

func TestASensorThatIsMostlyOffSpoilsNoOtherEpoch(t *testing.T) {
	samples := simulate.Young.Airflow(1, slices.Repeat(datasets.Hypnogram{datasets.N3}, 60), 10)
	want := extractAll(t, recordingOf(samples[:15*300], 10)).columns["depth_median"][5]
	for i := 15 * 300; i < len(samples); i++ {
		samples[i] = 0.01 * math.Sin(float64(i)/8)
	}
	got := extractAll(t, recordingOf(samples, 10)).columns
	if math.Abs(got["depth_median"][5]/want-1) > 0.02 || slices.Min(got["flat"][11:]) != 1 {
		t.Errorf("depth %v, want %v; flat %v", got["depth_median"][5], want, got["flat"])
	}
}

func TestNoWindowReachesAcrossAGap(t *testing.T) {
	samples := simulate.Young.Airflow(1, slices.Repeat(datasets.Hypnogram{datasets.N2}, 16), 10)
	samples[8*300+5] = math.NaN()
	if got := extractAll(t, recordingOf(samples, 10)); !slices.Equal(got.Epochs, []int{5, 6, 7, 14, 15}) {
		t.Errorf("kept %v", got.Epochs)
	}
}

func TestRatesOfRealBreathingAgreeWithTheSpectrum(t *testing.T) {
	for channel, file := range map[string]datasets.Single{
		"Resp oro-nasal": {Path: testenv.Data(t, "airflow-1hz", "sc4001-airflow.edf")},
		"column 2":       {Path: testenv.Data(t, "santa-fe", "SFI-heartRate_breathVol_bloodOx.txt"), Options: datasets.Options{Rate: 2}},
	} {
		night, err := datasets.NewReader(nil).Load(t.Context(), file, airflow.Quality.New().Needs(), []string{channel})
		testenv.Must(t, err)
		got := extractAll(t, night.Recording)
		if len(got.Dropped) != 5 || slices.Max(got.columns["inverted"]) > 0 {
			t.Errorf("%s: dropped %v, or took sound epochs for inverted", file.Path, got.Dropped)
		}
		const clean = 0.5
		for _, least := range []float64{0.25, clean} {
			var gaps []float64
			for i, quality := range got.columns["quality"] {
				if quality >= least {
					gaps = append(gaps, math.Abs(got.columns["breathing_rate"][i]-60*got.columns["flow_peak"][i]))
				}
			}
			slices.Sort(gaps)
			within, _ := slices.BinarySearch(gaps, 1)
			median := stats.Quantile(gaps, 0.5)
			t.Logf("%s: %d of %d epochs reach %v; median gap %.2f a minute, %d within 1", channel, len(gaps), len(got.Epochs), least, median, within)
			if least == clean && (len(gaps) < 10 || median > 0.5 || within < len(gaps)*9/10) {
				t.Error("the rates of the breaths are not those of the spectrum")
			}
		}
	}
}

func BenchmarkEightHoursAt100Hz(b *testing.B) {
	recording := recordingOf(simulate.Older.Airflow(1, simulate.Older.Night(1, 960).Stages, 100), 100)
	for b.Loop() {
		extractAll(b, recording)
	}
}
