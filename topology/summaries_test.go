package topology_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/topology"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"
)

// hermite is the orthonormal Hermite function, from the explicit sum for its polynomial.
func hermite(n int, x float64) (value float64) {
	factorial := func(k int) float64 { return math.Gamma(float64(k + 1)) }
	for m := range n/2 + 1 {
		value += math.Pow(-1, float64(m)) * math.Pow(2*x, float64(n-2*m)) / (factorial(m) * factorial(n-2*m))
	}
	return value * math.Sqrt(factorial(n)/math.Ldexp(math.SqrtPi, n)) * math.Exp(-x*x/2)
}

func TestSummariesAgreeWithNumericalIntegration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		// The second half lies far out, as a breathing rate does.
		d, total, centre := make(topology.Diagram, 2+random.IntN(6)), 0.0, 14*float64(trial/20)
		for i := range d {
			birth := centre + 2*random.NormFloat64()
			d[i] = topology.Bar{Birth: birth, Death: birth + 0.01 + 3*random.Float64()}
			total += d[i].Lifespan()
		}
		got, want, norm := make([]float64, 15), make([]float64, 15), 0.0
		for _, bar := range d {
			for n := range want {
				share := bar.Lifespan() / total
				want[n] -= share * math.Log(share) * quad.Fixed(func(x float64) float64 { return hermite(n, x) }, bar.Birth, bar.Death, 60, nil, 0)
			}
			norm += quad.Fixed(func(x float64) float64 {
				return distuv.UnitNormal.CDF(x-bar.Birth) * distuv.UnitNormal.CDF(bar.Death-x)
			}, bar.Birth-10, bar.Death+10, 200, nil, 0)
		}
		if d.HermiteCoefficients(got); floats.Distance(got, want, 2) > 1e-9*floats.Norm(want, 2) {
			t.Errorf("%v:\n got %v\nwant %v", d, got, want)
		}
		if got := d.GaussianNorm(1); math.Abs(got-norm) > 1e-9 {
			t.Errorf("%v: norm %v, want %v", d, got, norm)
		}
	}
}

func TestGreedyPermutationTakesTheFarthestPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var points [][]float64
	for range 60 {
		points = append(points, []float64{float64(random.IntN(5)), float64(random.IntN(5))})
	}
	taken := topology.GreedyPermutation(points, 100)
	gap := func(p []float64, from [][]float64) float64 {
		nearest := math.Inf(1)
		for _, q := range from {
			nearest = min(nearest, floats.Distance(p, q, 2))
		}
		return nearest
	}
	for i := 1; i <= len(taken); i++ {
		next := 0.0 // once all are taken, none is left at any distance
		if i < len(taken) {
			next = gap(taken[i], taken[:i])
		}
		if i < len(taken) && next == 0 || slices.ContainsFunc(points, func(p []float64) bool { return gap(p, taken[:i]) > next+1e-12 }) {
			t.Fatalf("point %d is not the farthest", i)
		}
	}
}
