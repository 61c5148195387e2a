package boost

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
)

// noisy has three classes. The first feature tells one by its size, the second another by being missing.
func noisy(seed uint64, rows, width int) learn.Labelled {
	random, data := rand.New(rand.NewPCG(seed, 1)), learn.Labelled{Series: learn.Series{Width: width}}
	for i := range rows {
		class := random.IntN(3)
		data.Epochs, data.Classes, data.Weights = append(data.Epochs, i), append(data.Classes, class), append(data.Weights, 0.5+random.Float64())
		for range width {
			data.Values = append(data.Values, random.NormFloat64())
		}
		if class == 0 {
			data.Row(i)[0] += 6
		}
		if class == 1 || random.IntN(50) == 0 {
			data.Row(i)[1] = math.NaN()
		}
	}
	return data
}

func fit(t testing.TB, b *booster, cores int, recordings ...learn.Labelled) *model {
	m, err := method.Within(t.Context(), method.Limits{Cores: cores}, func(ctx context.Context) (learn.Model, error) {
		return b.Fit(ctx, learn.Training{Classes: 3, Recordings: recordings, Random: rand.New(rand.NewPCG(1, 1))})
	})
	testenv.Must(t, err)
	return m.(*model)
}

func TestFirstStumpIsTheBestOfAllSplits(t *testing.T) {
	for seed := range uint64(20) {
		data := noisy(seed, 80, 4)
		m := fit(t, &booster{Rounds: 1, Rate: 0.3, Depth: 1, Rows: 1, Columns: 1, Lambda: 1, Bins: 255}, 1, data)
		for class, trees := range m.Trees {
			// sides returns the gain of a division, and the value of each side.
			sides := func(left func(row []float64) bool) (float64, map[bool]float64) {
				g, h := map[bool]float64{}, map[bool]float64{}
				for i, weight := range data.Weights {
					side := left(data.Row(i))
					if g[side], h[side] = g[side]+weight/3, h[side]+weight*4/9; data.Classes[i] == class {
						g[side] -= weight
					}
				}
				score := func(g, h float64) float64 { return g * g / (h + 1) }
				return score(g[true], h[true]) + score(g[false], h[false]) - score(g[true]+g[false], h[true]+h[false]),
					map[bool]float64{true: -0.3 * g[true] / (h[true] + 1), false: -0.3 * g[false] / (h[false] + 1)}
			}
			var best float64
			for k, edge := range data.Values {
				for _, missingLeft := range []bool{false, true} {
					gain, _ := sides(func(row []float64) bool { return row[k%4] < edge || missingLeft && math.IsNaN(row[k%4]) })
					best = max(best, gain)
				}
			}
			stump := trees[0]
			gain, values := sides(func(row []float64) bool { return stump.Value(row) == stump[1].Value })
			if math.Abs(gain-best) > 1e-9 || math.Abs(values[true]-stump[1].Value) > 1e-12 || math.Abs(values[false]-stump[2].Value) > 1e-12 {
				t.Errorf("seed %d, class %d: %v gains %v of %v, and should have the values %v", seed, class, stump, gain, best, values)
			}
		}
	}
}

func TestAnyNumberOfCoresLearnsTheSameTrees(t *testing.T) {
	b := &booster{Rounds: 8, Rate: 0.5, Depth: 4, Rows: 0.6, Columns: 0.9, Lambda: 1, MinChild: 1, Bins: 255}
	train, test := noisy(1, 9000, 43), noisy(2, 500, 43)
	m := fit(t, b, 1, train)
	for _, cores := range []int{2, 7} {
		if !reflect.DeepEqual(m, fit(t, b, cores, train)) {
			t.Errorf("%d cores give another model", cores)
		}
	}
	prediction, err := m.Predict(t.Context(), test.Series)
	testenv.Must(t, err)
	right := 0
	for i, class := range test.Classes {
		if prediction.Classes[i] == class {
			right++
		}
	}
	if right < 485 || min(m.Gain[0], m.Gain[1]) < 20*slices.Max(m.Gain[2:]) {
		t.Errorf("%d of 500 are right, with the gains %.0f", right, m.Gain)
	}
}
