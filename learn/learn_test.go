package learn_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/learn"
	"gonum.org/v1/gonum/floats"
)

// withCounts returns a recording for each class, with that many rows.
func withCounts(counts ...int) []learn.Labelled {
	recordings := make([]learn.Labelled, len(counts))
	for class, count := range counts {
		recordings[class].Classes = slices.Repeat([]int{class}, count)
	}
	return recordings
}

func TestBalanceTotals(t *testing.T) {
	paper := func(classes int) learn.Balance {
		return learn.Balance{Method: learn.BalanceUndersample, Ratio: learn.DefaultRatio(classes)}
	}
	for _, test := range []struct {
		balance learn.Balance
		counts  []int
		want    []float64 // total weight by class
	}{
		{paper(2), []int{100, 900}, []float64{100, 100}},
		{paper(2), []int{900, 100}, []float64{100, 100}},
		{paper(3), []int{100, 150, 900}, []float64{100, 150, 110}},
		{paper(3), []int{100, 50, 105}, []float64{100, 50, 105}},
		{paper(5), []int{100, 150, 40, 900, 80}, []float64{40, 40, 40, 40, 40}},
		{learn.Balance{Method: learn.BalanceNone}, []int{100, 900}, []float64{100, 900}},
		{learn.Balance{Method: learn.BalanceWeights}, []int{100, 900}, []float64{500, 500}},
		{learn.Balance{Method: learn.BalanceWeights, Weights: []float64{4, 1}}, []int{100, 900}, []float64{400, 900}},
	} {
		recordings := withCounts(test.counts...)
		test.balance.Apply(len(test.counts), recordings, rand.New(rand.NewPCG(1, 1)))
		for class, want := range test.want {
			if got := floats.Sum(recordings[class].Weights); math.Abs(got-want) > 1e-9 {
				t.Errorf("%+v of %v: class %d weighs %v, want %v", test.balance, test.counts, class, got, want)
			}
		}
	}
}

func TestUndersamplingFavoursNoEpoch(t *testing.T) {
	const draws, chance = 4000, 0.25
	rng, drawn := rand.New(rand.NewPCG(2, 2)), make([]float64, 20)
	for range draws {
		recordings := withCounts(5, 20)
		learn.Balance{Method: learn.BalanceUndersample, Ratio: 1}.Apply(2, recordings, rng)
		floats.Add(drawn, recordings[1].Weights)
	}
	for epoch, count := range drawn {
		if math.Abs(count-draws*chance) > 4*math.Sqrt(draws*chance*(1-chance)) {
			t.Errorf("epoch %d was drawn %v times in %d", epoch, count, draws)
		}
	}
}

func TestScalerPoolsItsSeries(t *testing.T) {
	one := learn.Series{Epochs: []int{0, 1}, Width: 2, Values: []float64{1e9 + 2, 0.1, 1e9 + 4, 0.1}}
	other := learn.Series{Epochs: []int{0}, Width: 2, Values: []float64{1e9 + 6, 0.1}}
	one = learn.FitScaler(2, one, other).Scaled(one)
	if want := []float64{-1, 0, 0, 0}; !slices.Equal(one.Values, want) {
		t.Errorf("got %v, want %v", one.Values, want)
	}
}
