package stats_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/stat"
)

var nan = math.NaN()

// check compares within 1e-12; NaN equals NaN.
func check(t *testing.T, name string, got, want float64) {
	t.Helper()
	if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12 {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestDescribeAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		x := make([]float64, 2+rng.IntN(50))
		for i := range x {
			x[i] = rng.ExpFloat64()
		}
		got, m2 := stats.Describe(x), stat.Moment(2, x, nil)
		check(t, "mean", got.Mean, stat.Mean(x, nil))
		check(t, "SD", got.SD, stat.StdDev(x, nil))
		check(t, "skewness", got.Skewness, stat.Moment(3, x, nil)/math.Pow(m2, 1.5))
		check(t, "kurtosis", got.Kurtosis, stat.Moment(4, x, nil)/(m2*m2))
	}
}

func TestUndefinedFiguresAreNaN(t *testing.T) {
	constant := stats.Describe([]float64{0.1, 0.1, 0.1})
	check(t, "SD of a constant", constant.SD, 0)
	check(t, "skewness of a constant", constant.Skewness, nan)
	check(t, "kurtosis of a constant", constant.Kurtosis, nan)
	check(t, "SD of one value", stats.Describe([]float64{1}).SD, nan)
	check(t, "mean of nothing", stats.Describe(nil).Mean, nan)
	check(t, "median of nothing", stats.Quantile(nil, 0.5), nan)
	check(t, "entropy of zeros", stats.ShareEntropy([]float64{0, 0}), nan)
	check(t, "AUC of one class", stats.AUC([]float64{1}, nil), nan)

	oneClass := stats.Confusion{{0, 0}, {3, 7}}
	check(t, "kappa", oneClass.Kappa(), nan)
	check(t, "sensitivity", oneClass.Sensitivity(0), nan)
	check(t, "balanced accuracy", oneClass.BalancedAccuracy(), nan)
	check(t, "precision", oneClass.Precision(0), 0)
	check(t, "accuracy of nothing", stats.NewConfusion(2).Accuracy(), nan)
}

func TestQuantileFollowsMATLAB(t *testing.T) {
	// The five values stand at 0.1, 0.3, 0.5, 0.7 and 0.9.
	for p, want := range map[float64]float64{0: 1, 0.1: 1, 0.25: 1.75, 0.5: 4, 0.75: 10, 0.95: 16, 1: 16} {
		check(t, fmt.Sprint("quantile ", p), stats.Quantile([]float64{1, 2, 4, 8, 16}, p), want)
	}
}

func TestShareEntropy(t *testing.T) {
	check(t, "entropy", stats.ShareEntropy([]float64{-2, 1, 0, 1}), 1.5*math.Ln2)
}

func TestConfusionByHand(t *testing.T) {
	c := stats.Confusion{{5, 1, 0}, {2, 3, 1}, {0, 2, 6}}
	check(t, "accuracy", c.Accuracy(), 0.7)
	check(t, "balanced accuracy", c.BalancedAccuracy(), (5./6+3./6+6./8)/3)
	check(t, "precision", c.Precision(2), 6./7)
	check(t, "macro F1", c.MacroF1(), (10./13+6./12+12./15)/3)
	check(t, "kappa", c.Kappa(), (280.-134)/(400-134))
}

func TestAUCEqualsCountingPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		classes, n := 3+rng.IntN(2), 30+rng.IntN(30)
		truth, scores := make([]int, n), make([][]float64, classes)
		for i := range truth {
			truth[i] = rng.IntN(classes)
			for k := range scores {
				scores[k] = append(scores[k], float64(rng.IntN(6)))
			}
		}
		var want float64
		for k, score := range scores {
			var wins, pairs float64
			for i := range truth {
				for j := range truth {
					if truth[i] == k && truth[j] != k {
						pairs++
						wins += (1 + max(min(score[i]-score[j], 1), -1)) / 2
					}
				}
			}
			want += wins / pairs / float64(classes)
		}
		check(t, "macro AUC", stats.MacroAUC(truth, scores), want)
	}
}

func ExampleConfusion() {
	c := stats.Confusion{{20, 5}, {10, 15}}
	fmt.Printf("accuracy %.2f, kappa %.2f\n", c.Accuracy(), c.Kappa())
	// Output: accuracy 0.70, kappa 0.40
}
