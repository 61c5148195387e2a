package topology_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/topology"
)

// randomValues draws n values: from levels whole numbers, which brings ties
// and repeats, or from the normal distribution if levels is 0.
func randomValues(rng *rand.Rand, n, levels int) []float64 {
	x := make([]float64, n)
	for i := range x {
		if x[i] = rng.NormFloat64(); levels > 0 {
			x[i] = float64(rng.IntN(levels))
		}
	}
	return x
}

func lagPoints(x []float64, dim, lag int) [][]float64 {
	var points [][]float64
	for i := 0; i+(dim-1)*lag < len(x); i++ {
		point := make([]float64, dim)
		for k := range point {
			point[k] = x[i+k*lag]
		}
		points = append(points, point)
	}
	return points
}

func TestCloudEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var rips topology.Rips // shared, to show that nothing is left between calls
	cycles := 0
	for trial := range 400 {
		n, dim, levels := rng.IntN(26), 1+rng.IntN(6), rng.IntN(6)
		if trial%100 == 0 {
			n = 70 // more than one word of adjacency
		}
		points := make([][]float64, n)
		for i := range points {
			if points[i] = randomValues(rng, dim, levels); i > 0 && rng.IntN(8) == 0 {
				points[i] = points[rng.IntN(i)]
			}
		}
		h0, h1 := rips.Cloud(points)
		want := bruteForceRips(points)
		checkDiagram(t, fmt.Sprint("H0 of trial ", trial), h0, want[0], 0)
		checkDiagram(t, fmt.Sprint("H1 of trial ", trial), h1, want[1], 0)
		cycles += len(h1)
	}
	if cycles < 300 {
		t.Errorf("the clouds held only %d cycles, too few to test H1", cycles)
	}
}

func TestCloudWithManyLiveClasses(t *testing.T) {
	// Two groups whose members are nearer to the other group than to their own
	// form a complete bipartite graph first, with 16² cycles alive at once.
	const half = 17
	rng := rand.New(rand.NewPCG(2, 2))
	points := make([][]float64, 2*half)
	for i := range points {
		points[i] = randomValues(rng, 2*half, 0)
		for k := range points[i] {
			points[i][k] *= 1e-4
			if k/half == i/half {
				points[i][k] -= 1.0 / half
			}
		}
		points[i][i]++
	}
	h0, h1 := new(topology.Rips).Cloud(points)
	if len(h1) != (half-1)*(half-1) {
		t.Errorf("got %d cycles, want %d", len(h1), (half-1)*(half-1))
	}
	want := bruteForceRips(points)
	checkDiagram(t, "H0", h0, want[0], 0)
	checkDiagram(t, "H1", h1, want[1], 0)
}

func TestCloudOnLargeGrid(t *testing.T) {
	// Each unit square of a grid is a cycle from 1 until its diagonal enters.
	const side = 36
	var points [][]float64
	var want topology.Diagram
	for i := range side * side {
		points = append(points, []float64{float64(i / side), float64(i % side)})
		if i/side > 0 && i%side > 0 {
			want = append(want, topology.Bar{Birth: 1, Death: math.Sqrt2})
		}
	}
	_, h1 := new(topology.Rips).Cloud(points)
	checkDiagram(t, "H1", h1, want, 0)
}

func TestLagMapEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var rips topology.Rips
	for trial := range 300 {
		dim, lag, levels := 1+rng.IntN(8), 1+rng.IntN(3), rng.IntN(5)
		x := randomValues(rng, max((dim-1)*lag+rng.IntN(26)-2, 0), levels)
		tol := 0.0 // whole numbers are exact in fixed point
		if levels == 0 {
			tol = 1e-6
		}
		h0, h1 := rips.LagMap(x, dim, lag)
		want := bruteForceRips(lagPoints(x, dim, lag))
		checkDiagram(t, fmt.Sprint("H0 of trial ", trial), h0, want[0], tol)
		checkDiagram(t, fmt.Sprint("H1 of trial ", trial), h1, want[1], tol)
	}
}

func TestLagMapKeepsEqualPointsTogether(t *testing.T) {
	// A running sum in floating point would leave crumbs in the flat stretch.
	x := randomValues(rand.New(rand.NewPCG(4, 4)), 60, 0)
	for i := 20; i < len(x); i++ {
		x[i] = 0.1
	}
	if h0, _ := new(topology.Rips).LagMap(x, 10, 1); len(h0) != 20 {
		t.Errorf("21 distinct points gave %d bars, want 20", len(h0))
	}
}

func TestLagMapAtAnyScale(t *testing.T) {
	x := randomValues(rand.New(rand.NewPCG(5, 5)), 50, 0)
	_, plain := new(topology.Rips).LagMap(x, 3, 2)
	for _, exponent := range []int{-900, 900} {
		scaled, want := make([]float64, len(x)), make(topology.Diagram, len(plain))
		for i, v := range x {
			scaled[i] = math.Ldexp(v, exponent)
		}
		for i, bar := range plain {
			want[i] = topology.Bar{Birth: math.Ldexp(bar.Birth, exponent), Death: math.Ldexp(bar.Death, exponent)}
		}
		_, got := new(topology.Rips).LagMap(scaled, 3, 2)
		checkDiagram(t, fmt.Sprint("H1 times 2^", exponent), got, want, 0)
	}
}

func TestSublevelEqualsBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 500 {
		x := randomValues(rng, rng.IntN(80), rng.IntN(6))
		checkDiagram(t, fmt.Sprint(x), topology.Sublevel(nil, x), bruteForceSublevel(x), 0)
	}
}
