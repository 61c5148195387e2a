package stats_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/stats"
)

// ask has a Python function answer each case with a list of numbers, None for NaN.
func ask[T any](t *testing.T, module, debianPackage, function string, cases []T) (answers [][]*float64) {
	answers = testenv.AskPython[[][]*float64](t, module, debianPackage, "import json, sys, warnings, numpy as np\nwarnings.simplefilter('ignore')\n"+function+`
print(json.dumps([[None if np.isnan(v) else float(v) for v in answer(**case)] for case in json.load(sys.stdin)]))`, cases)
	return answers
}

func wantClose(t *testing.T, what int, got []float64, want []*float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("case %d: %d figures, want %d", what, len(got), len(want))
	}
	for i := range got {
		if want[i] == nil && !math.IsNaN(got[i]) {
			t.Errorf("case %d, figure %d: %v, want NaN", what, i, got[i])
		} else if want[i] != nil && !(math.Abs(got[i]-*want[i]) <= tolerance*math.Abs(*want[i])+tolerance/1000) {
			t.Errorf("case %d, figure %d: %v, want %v", what, i, got[i], *want[i])
		}
	}
}

type pair struct {
	X []float64 `json:"x"`
	Y []float64 `json:"y"`
}

// pairs are continuous, or so coarse that ties and zeros abound. SciPy is exact
// with ties only by trying every sign, so such samples are small or beyond the exact range.
func pairs() (cases []pair) {
	rng := rand.New(rand.NewPCG(5, 5))
	for i := range 90 {
		n, coarse := []int{4 + i%9, 20 + i%31, 90 + i}[i%3], i%3 != 1 && i%2 == 0
		var p pair
		for range n {
			x, y := rng.NormFloat64()*1.5+float64(i%5)/4, rng.NormFloat64()
			if coarse {
				x, y = math.Round(x), math.Round(y)
			}
			p.X, p.Y = append(p.X, x), append(p.Y, y)
		}
		cases = append(cases, p)
	}
	return cases
}

func (p pair) differences() (d []float64) {
	for i := range p.X {
		d = append(d, p.X[i]-p.Y[i])
	}
	return d
}

func TestTestsAgreeWithSciPy(t *testing.T) {
	cases := pairs()
	answers := ask(t, "scipy", "python3-scipy", `
from scipy import stats
def answer(x, y):
    x, y = np.array(x), np.array(y)
    d = (x - y)[x != y]
    ranks = stats.rankdata(abs(d))
    f, m = x.var(ddof=1) / y.var(ddof=1), len(x) - 1
    for side in ["two-sided", "greater", "less"]:
        yield ranks[d > 0].sum()
        if len(d) > 50:
            yield stats.wilcoxon(x, y, alternative=side, method="approx").pvalue
        elif len(set(ranks)) == len(d):
            yield stats.wilcoxon(d, alternative=side, method="exact").pvalue
        else:
            yield stats.permutation_test((d,), lambda d, axis: (ranks * (d > 0)).sum(axis), permutation_type="samples",
                                         vectorized=True, n_resamples=np.inf, alternative=side).pvalue
        yield from stats.mannwhitneyu(x, y[1:], alternative=side, method="asymptotic")
        tails = stats.f.cdf(f, m, m), stats.f.sf(f, m, m)
        yield from [f, {"less": tails[0], "greater": tails[1]}.get(side, 2 * min(tails))] if 0 < f < np.inf else [np.nan] * 2
    yield from stats.ttest_rel(x, y).confidence_interval(0.95)`, cases)
	for i, p := range cases {
		var got []float64
		for _, side := range []stats.Alternative{stats.TwoSided, stats.Greater, stats.Less} {
			for _, test := range []stats.Test{stats.SignedRank(p.differences(), side), stats.RankSum(p.X, p.Y[1:], side), stats.VarianceRatio(p.X, p.Y, side)} {
				got = append(got, test.Statistic, test.P)
			}
		}
		mean := stats.MeanInterval(p.differences(), 0.95)
		wantClose(t, i, append(got, mean.Low, mean.High), answers[i], 1e-7)
	}
}

func TestIntervalsAgreeWithSciPy(t *testing.T) {
	cases := pairs()[:30]
	answers := ask(t, "scipy", "python3-scipy", `
from scipy import stats, optimize
def answer(x, y):
    d = np.array(x) - np.array(y)
    n, t = len(d), stats.ttest_1samp(d, 0).statistic
    for p, far in [(0.975, -1), (0.025, 1)]:
        near = t - far * 0.1
        yield optimize.brentq(lambda delta: stats.nct.cdf(t, n - 1, delta) - p, near, t + far * (3 + abs(t) * 2 / np.sqrt(n))) / np.sqrt(n)
    yield from stats.bootstrap((d,), np.mean, n_resamples=20000, method="percentile", random_state=1).confidence_interval`, cases)
	for i, p := range cases {
		d := p.differences()
		effect := stats.CohensD(d, 0.95)
		wantClose(t, i, []float64{effect.Low, effect.High}, answers[i][:2], 1e-4)
		// Two bootstraps differ by chance, and by one step of a coarse sample.
		got, margin := stats.BootstrapMean(d, 0.95, 20000, rand.New(rand.NewPCG(1, 1))), 1.01/float64(len(d))+0.1*stats.Describe(d).SD/math.Sqrt(float64(len(d)))
		if math.Abs(got.Low-*answers[i][2]) > margin || math.Abs(got.High-*answers[i][3]) > margin {
			t.Errorf("case %d: %v, want %v to %v", i, got, *answers[i][2], *answers[i][3])
		}
	}
}

func TestMetricsAgreeWithScikitLearn(t *testing.T) {
	type scored struct {
		Truth     []int       `json:"truth"`
		Predicted []int       `json:"predicted"`
		Scores    [][]float64 `json:"scores"`
	}
	var cases []scored
	rng := rand.New(rand.NewPCG(6, 6))
	for i := range 40 {
		classes := 2 + i%4
		c := scored{Scores: make([][]float64, classes)}
		for n := range 20 + 5*i {
			// In every third case the last class is never predicted, and scores tie throughout.
			c.Truth, c.Predicted = append(c.Truth, n%classes), append(c.Predicted, (n+rng.IntN(3)/2)%(classes-(i%3)/2))
			for k := range c.Scores {
				c.Scores[k] = append(c.Scores[k], math.Round(rng.NormFloat64()*float64(1+i))+float64(k*(n%classes)))
			}
		}
		cases = append(cases, c)
	}
	answers := ask(t, "sklearn", "python3-sklearn", `
from sklearn import metrics as m, decomposition, preprocessing
def answer(truth, predicted, scores):
    truth, k = np.array(truth), len(scores)
    yield from [f(truth, predicted) for f in (m.accuracy_score, m.balanced_accuracy_score, m.cohen_kappa_score)]
    yield m.f1_score(truth, predicted, average="macro")
    yield np.mean([m.roc_auc_score(truth == c, scores[c]) for c in range(k if k > 2 else 1)])
    for c, (precision, recall, f1, _) in enumerate(zip(*m.precision_recall_fscore_support(truth, predicted))):
        yield from [precision if c in predicted else np.nan, recall, f1]
    for curve in m.roc_curve(truth == 0, scores[0], drop_intermediate=False)[:2]:
        yield from curve
    pca, n = decomposition.PCA(1), len(truth)
    first = pca.fit_transform(preprocessing.scale(np.array(scores).T) * np.sqrt((n - 1) / n))
    yield from [pca.explained_variance_ratio_[0], abs(first[0, 0])]`, cases)
	for i, c := range cases {
		m := stats.NewConfusion(len(c.Scores))
		m.Count(c.Truth, c.Predicted)
		got := []float64{m.Accuracy(), m.BalancedAccuracy(), m.Kappa(), m.MacroF1(), stats.MacroAUC(c.Truth, c.Scores)}
		for k := range m {
			got = append(got, m.Precision(k), m.Sensitivity(k), m.F1(k))
		}
		var sides [2][]float64
		var rows []float64
		for n, class := range c.Truth {
			sides[min(class, 1)] = append(sides[min(class, 1)], c.Scores[0][n])
			for _, scores := range c.Scores {
				rows = append(rows, scores[n])
			}
		}
		x, y := stats.ROC(sides[0], sides[1])
		coordinates, shares := stats.PrincipalComponents(rows, len(c.Scores), 1)
		wantClose(t, i, append(append(append(got, x...), y...), shares[0], math.Abs(coordinates[0][0])), answers[i], 1e-9)
	}
}
