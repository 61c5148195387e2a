package hmm

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"gonum.org/v1/gonum/floats"
)

func TestViterbiMatchesTryingEveryPath(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	chances := func(rows, n int) (table [][]float64) {
		for range rows {
			row := make([]float64, n)
			for i := range row {
				row[i] = max(random.Float64()-0.1, 0) // some are impossible
			}
			table = append(table, row)
		}
		return table
	}
	for range 300 {
		states, symbols := 1+random.IntN(4), make([]int, 1+random.IntN(6))
		for i := range symbols {
			symbols[i] = random.IntN(3)
		}
		start, transitions, emissions := chances(1, states)[0], chances(states, states), chances(states, 3)
		chance := func(path []int) float64 {
			p, next := 1.0, start
			for i, state := range path {
				p, next = p*next[state]*emissions[state][symbols[i]], transitions[state]
			}
			return p
		}
		best, path := 0.0, make([]int, len(symbols))
		for code := range int(math.Pow(float64(states), float64(len(path)))) {
			for i := range path {
				path[i], code = code%states, code/states
			}
			best = max(best, chance(path))
		}
		if got := chance(Viterbi(start, transitions, emissions, symbols)); got < best*(1-1e-12) {
			t.Fatalf("a path of chance %v, and the best has %v", got, best)
		}
	}
}

// The best codebook of an even line is the middles of equal parts.
func TestLBGQuantisesALineEvenly(t *testing.T) {
	var points [][]float64
	for i := range 800 {
		points = append(points, []float64{(float64(i) + 0.5) / 100, 3})
	}
	ones := slices.Repeat([]float64{1}, len(points))
	book, err := LBG(t.Context(), points, ones, 8)
	testenv.Must(t, err)
	for k := range 8 {
		if _, square := book.Nearest([]float64{float64(k) + 0.5, 3}); len(book) != 8 || square > 1e-3 {
			t.Fatal(book)
		}
	}
	for size, want := range map[int]int{3: 3, 64: 5} {
		if book, _ := LBG(t.Context(), slices.Repeat(points[:5], 4), ones, size); len(book) != want {
			t.Errorf("%d words for 5 distinct points, want %d", len(book), want)
		}
	}
}

func TestTransitionsCountEveryEpochAndEmissionsOnlyTheBalanced(t *testing.T) {
	night := learn.Labelled{
		Series:  learn.Series{Epochs: []int{0, 1, 2, 3, 5}, Width: 1, Values: []float64{0, 0, 0, 9, 9}},
		Classes: []int{0, 0, 0, 1, 1}, Weights: []float64{1, 0, 0, 1, 0},
	}
	learned, err := Diffusion.New().Fit(t.Context(), learn.Training{Classes: 2, ClassNames: []string{"wake", "sleep"}, Recordings: []learn.Labelled{night, night}})
	testenv.Must(t, err)
	m := learned.(*model)
	// Nothing follows sleep: one pair lies across a gap, and one across two recordings.
	if got := slices.Concat(m.Opening, m.Chain.Transitions[1], []float64{floats.Max(m.Emissions[0])}); !floats.EqualApprox(got, []float64{5. / 8, 3. / 8, 0.5, 0.5, 0.75}, 1e-12) {
		t.Error(got)
	}
}
