package stats_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/stats"
)

func TestSignedRankMatchesTryingEverySign(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		d := make([]float64, 1+rng.IntN(9))
		for i := range d {
			d[i] = float64(rng.IntN(8) - 3)
		}
		got, atLeast := stats.SignedRank(d, stats.Greater), 0.0
		for signs := range 1 << len(d) {
			var sum float64
			for i, own := range d {
				for _, other := range d { // its mean rank, counted by halves
					if signs>>i&1 == 1 && own != 0 && other != 0 && math.Abs(other) <= math.Abs(own) {
						sum += 1 - 0.5*float64(min(1, int(1/(1+math.Abs(math.Abs(own)-math.Abs(other))))))
					}
				}
				if signs>>i&1 == 1 && own != 0 {
					sum += 0.5
				}
			}
			if sum >= got.Statistic {
				atLeast += math.Exp2(-float64(len(d)))
			}
		}
		if got.P != atLeast && (got.Exact || !math.IsNaN(got.P)) {
			t.Errorf("%v: %+v, want %v", d, got, atLeast)
		}
	}
}

// Worked by hand from the definitions.
func TestAdjustments(t *testing.T) {
	p := []float64{0.04, math.NaN(), 0.01, 0.03, 0.5}
	if got := fmt.Sprintf("%.3g %.3g", stats.Holm(p), stats.Bonferroni(p)); got != "[0.09 NaN 0.04 0.09 0.5] [0.16 NaN 0.04 0.12 1]" {
		t.Errorf("got %s", got)
	}
}

func TestWhatIsUndefinedIsNaN(t *testing.T) {
	same := []float64{2, 2, 2}
	for name, value := range map[string]float64{
		"no difference": stats.SignedRank([]float64{0, 0}, stats.TwoSided).P,
		"all tied":      stats.RankSum(same, same, stats.TwoSided).P,
		"no sample":     stats.RankSum(nil, same, stats.TwoSided).P,
		"no spread":     stats.VarianceRatio(same, []float64{1, 2}, stats.TwoSided).P,
		"no effect":     stats.CohensD(same, 0.95).Value,
		"one value":     stats.MeanInterval(same[:1], 0.95).Low,
	} {
		if !math.IsNaN(value) {
			t.Errorf("%s: %v", name, value)
		}
	}
}
