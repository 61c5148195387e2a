package geometry

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/diffusion"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/eeg"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// sensors returns the features of both channels of some simulated nights, at a coarse hop.
func sensors(t testing.TB, nights, epochs int) []learn.Series {
	both := []learn.Series{{Width: 10}, {Width: 10}}
	step, err := eegStep()
	testenv.Must(t, err)
	for seed := range uint64(nights) {
		night := simulate.Young.EEG(seed, simulate.Young.Night(seed, epochs).Stages, 100)
		for s, samples := range [][]float64{night.Frontal, night.Occipital} {
			table, err := step.Extract(t.Context(), &datasets.Recording{EpochLength: 30, Epochs: epochs, Signals: []datasets.Signal{{Role: datasets.EEG, Rate: 100, Samples: samples}}})
			testenv.Must(t, err)
			both[s].Epochs, both[s].Values = append(both[s].Epochs, table.Epochs...), append(both[s].Values, table.Values...)
		}
	}
	return both
}

func eegStep() (features.Step, error) {
	step := eeg.Synchrosqueezed.New()
	return step, json.Unmarshal([]byte(`{"hop": 2}`), step)
}

func TestRanksMakeTheEmbeddingBlindToUnits(t *testing.T) {
	plain := sensors(t, 1, 250)
	rescaled := slices.Clone(plain)
	rescaled[0].Values = slices.Clone(plain[0].Values)
	for i := range rescaled[0].Epochs {
		rescaled[0].Row(i)[0] *= 1e-12
	}
	want, columns, err := Diffusion.New().Embed(t.Context(), plain)
	testenv.Must(t, err)
	got, _, err := Diffusion.New().Embed(t.Context(), rescaled)
	if err != nil || len(columns) != 30 || !slices.Equal(got.Values, want.Values) {
		t.Error(columns, err)
	}
	if ranks := ranked(learn.Series{Epochs: make([]int, 4), Width: 1, Values: []float64{7, 1, 7, 9}}); !slices.Equal(ranks.Values, []float64{0.5, 0.125, 0.5, 0.875}) {
		t.Error(ranks)
	}
}

// The exact metric takes a product of two n × n matrices, so n is small here.
// BenchmarkFold makes the same check, on some rows, at full size.
func TestTheCommonMetricIsCloseToTheExactOne(t *testing.T) {
	e, both := Diffusion.New().(*embedder), sensors(t, 2, 250)
	x, y, approximate := commonMetric(t.Context(), t, e, both)
	exact, err := diffusion.CommonMetric(t.Context(), x, y, 500)
	testenv.Must(t, err)
	var maps []*mat.Dense
	for _, m := range []diffusion.Metric{approximate, exact} {
		kernel, err := diffusion.NewKernel(t.Context(), m, e.Bandwidth)
		testenv.Must(t, err)
		coordinates, err := kernel.Map(t.Context(), e.Coordinates, e.Time)
		testenv.Must(t, err)
		maps = append(maps, coordinates)
	}
	least := 1.0
	for c := range e.Coordinates {
		least = min(least, math.Abs(stat.Correlation(mat.Col(nil, c, maps[0]), mat.Col(nil, c, maps[1]), nil)))
	}
	typical, worst := distanceErrors(x, y, approximate)
	t.Logf("distances off by %.2g in the median and %.2g at most; coordinates correlate by %.6f at least", typical, worst, least)
	if typical > 1e-3 || least < 0.999 {
		t.Error("too far off")
	}
}

func commonMetric(ctx context.Context, t testing.TB, e *embedder, both []learn.Series) (x, y *diffusion.Kernel, m diffusion.Metric) {
	x, err := e.kernel(ctx, both[0])
	testenv.Must(t, err)
	y, err = e.kernel(ctx, both[1])
	testenv.Must(t, err)
	m, err = diffusion.CommonMetric(ctx, x, y, e.Axes)
	testenv.Must(t, err)
	return x, y, m
}

// distanceErrors compares the distances among 100 points with those of their rows in the product of the two walks.
func distanceErrors(x, y *diffusion.Kernel, m diffusion.Metric) (median, largest float64) {
	const sampled = 100
	n := m.Len()
	step := func(k *diffusion.Kernel, from int) []float64 {
		chances := make([]float64, n)
		for to := range chances {
			chances[to] = k.At(from, to)
		}
		floats.Scale(1/floats.Sum(chances), chances)
		return chances
	}
	firsts, rows := make([][]float64, sampled), make([][]float64, sampled)
	for s := range rows {
		firsts[s], rows[s] = step(x, s*n/sampled), make([]float64, n)
	}
	for via := range n {
		second := step(y, via)
		for s, row := range rows {
			floats.AddScaled(row, firsts[s][via], second)
		}
	}
	var errs []float64
	for s := range rows {
		for r := range s {
			errs = append(errs, math.Abs(math.Sqrt(m.Squared(s*n/sampled, r*n/sampled))/floats.Distance(rows[s], rows[r], 2)-1))
		}
	}
	slices.Sort(errs)
	return stats.Quantile(errs, 0.5), slices.Max(errs)
}

func BenchmarkFold(b *testing.B) {
	e, both := Diffusion.New().(*embedder), sensors(b, 20, 1000)
	b.Run("embedding", func(b *testing.B) {
		for b.Loop() {
			_, err := method.Within(b.Context(), method.Limits{Cores: 2}, func(ctx context.Context) (learn.Series, error) {
				embedded, _, err := e.Embed(ctx, both)
				return embedded, err
			})
			testenv.Must(b, err)
		}
	})
	b.Run("error", func(b *testing.B) {
		for b.Loop() {
			median, largest := distanceErrors(commonMetric(diffusion.Cores(b.Context(), 2), b, e, both))
			b.ReportMetric(median, "median-error")
			b.ReportMetric(largest, "largest-error")
		}
	})
}
