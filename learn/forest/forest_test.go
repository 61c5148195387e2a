package forest

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/internal/nights"
	"github.com/sleepfold/sleepfold/learn/internal/tree"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/floats"
)

// noisy has three classes, which the features 2 and 5 tell apart with some overlap.
func noisy(seed uint64, rows int) learn.Labelled {
	random, data := rand.New(rand.NewPCG(seed, 1)), learn.Labelled{Series: learn.Series{Width: 9}}
	for i := range rows {
		class := random.IntN(3)
		data.Epochs, data.Classes, data.Weights = append(data.Epochs, i), append(data.Classes, class), append(data.Weights, 0.5+random.Float64())
		for range data.Width {
			data.Values = append(data.Values, random.NormFloat64())
		}
		data.Row(i)[2+3*(class%2)] += 2.5 * float64(min(class, 1))
	}
	return data
}

func training(recordings ...learn.Labelled) learn.Training {
	return learn.Training{Classes: 3, Recordings: recordings, Random: rand.New(rand.NewPCG(1, 1))}
}

func fit(t testing.TB, l learn.Learner, cores int, recordings ...learn.Labelled) *model {
	m, err := method.Within(t.Context(), method.Limits{Cores: cores}, func(ctx context.Context) (learn.Model, error) { return l.Fit(ctx, training(recordings...)) })
	testenv.Must(t, err)
	return m.(*model)
}

func TestAStumpIsTheBestOfAllSplits(t *testing.T) {
	for seed := range uint64(20) {
		data, l := noisy(seed, 90), &learner{Tries: 9, Depth: 1, MinLeaf: 1 + int(seed)}
		g := newGrower(l, tree.Bin(training(data), 255, parallel.NewCrew(1)), 3, parallel.Indexes(data.Row(0)), rand.New(rand.NewPCG(seed, 2)))
		impurity := func(feature int, edge float64) (gini float64) {
			var masses [2][3]float64
			var counts [2]int
			for i, weight := range g.weights {
				if side := 0; weight > 0 {
					if data.Row(i)[feature] >= edge {
						side = 1
					}
					masses[side][data.Classes[i]] += weight
					counts[side]++
				}
			}
			if min(counts[0], counts[1]) < l.MinLeaf {
				return math.Inf(1)
			}
			for _, side := range masses {
				for _, mass := range side {
					gini += mass * (1 - mass/floats.Sum(side[:]))
				}
			}
			return gini
		}
		least := math.Inf(1)
		for k, edge := range data.Values {
			least = min(least, impurity(k%9, edge))
		}
		if root := g.grow()[0]; !(math.Abs(impurity(root.Feature, root.Value)-least) < 1e-9) {
			t.Errorf("seed %d: %v leaves %v, and the best %v", seed, root, impurity(root.Feature, root.Value), least)
		}
	}
}

func TestOutOfBagErrorImportanceAndSelection(t *testing.T) {
	train, test := noisy(1, 3000), noisy(2, 3000)
	m := fit(t, Random.New(), 1, train)
	prediction, err := m.Predict(t.Context(), test.Series)
	testenv.Must(t, err)
	confusion := stats.NewConfusion(3)
	confusion.Count(test.Classes, prediction.Classes)
	if estimate := 1 - float64(m.Misjudged)/float64(m.Judged); m.Judged != 3000 || math.Abs(estimate-confusion.Accuracy()) > 0.025 || estimate < 0.8 {
		t.Errorf("accuracy %v out of bag and %v on new samples", estimate, confusion.Accuracy())
	}
	if !reflect.DeepEqual(m, fit(t, Random.New(), 3, train)) {
		t.Error("three cores give another model")
	}
	few := fit(t, &learner{Trees: 20, MinLeaf: 1, Keep: 2, Bins: 255}, 1, train)
	if m.Importance[2]+m.Importance[5] < 0.6 || !slices.Equal(few.Kept, []int{2, 5}) || math.Abs(few.Importance[2]+few.Importance[5]-1) > 1e-12 {
		t.Error(m.Importance, few.Kept, few.Importance)
	}
}

const sklearnScript = `
import json, sys, time, numpy as np
from sklearn.ensemble import RandomForestClassifier
cores, width = int(sys.argv[1]), int(sys.argv[2])
train, test = (np.fromfile(name).reshape(-1, width + 2).astype("f4") for name in sys.argv[3:])
x, start = np.asfortranarray(train[:, 2:]), time.perf_counter()
model = RandomForestClassifier(n_jobs=cores, oob_score=True, random_state=1).fit(x, train[:, 0], train[:, 1])
json.dump(dict(seconds=time.perf_counter() - start, classes=model.predict(test[:, 2:]).astype(int).tolist()), sys.stdout)`

func race(t testing.TB, cores int, all []learn.Labelled) ([2]stats.Confusion, [2]time.Duration) {
	sklearn := nights.Rival{Module: "sklearn", Package: "python3-sklearn", Script: sklearnScript, Args: []string{strconv.Itoa(cores)}}
	return sklearn.Race(t, all, func(train []learn.Labelled) learn.Model { return fit(t, Random.New(), cores, train...) })
}

func TestAccuracyIsScikitLearns(t *testing.T) {
	compare := func(t *testing.T, all ...learn.Labelled) {
		if c, _ := race(t, 1, all); !(math.Abs(c[0].Accuracy()-c[1].Accuracy()) <= 0.01) {
			t.Errorf("accuracy %.4f, and scikit-learn's %.4f", c[0].Accuracy(), c[1].Accuracy())
		}
	}
	t.Run("random", func(t *testing.T) { compare(t, noisy(1, 2000), noisy(2, 5000)) })
	t.Run("cgmh", func(t *testing.T) { compare(t, nights.Variability(t, 20)...) })
}

func BenchmarkBesideScikitLearn(b *testing.B) {
	all := nights.Variability(b, 90)
	for cores := 1; cores <= 2; cores++ {
		b.Run("cores="+strconv.Itoa(cores), func(b *testing.B) {
			for b.Loop() {
				c, times := race(b, cores, all)
				testenv.ReportRace(b, times[0], times[1])
				b.ReportMetric(c[0].Accuracy(), "accuracy")
				b.ReportMetric(c[1].Accuracy(), "peer-accuracy")
			}
		})
	}
}
