package topology_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/topology"
	"gonum.org/v1/gonum/floats"
)

func TestVoidsEqualBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	var rips topology.Rips
	found := 0
	for trial := range 200 {
		points, dim, levels := make([][]float64, rng.IntN(21)), 3+rng.IntN(8), []int{0, 0, 2, 3}[trial%4]
		for i := range points {
			if points[i] = randomValues(rng, dim, levels); levels == 0 { // on a sphere, where voids are many
				floats.Scale(1/floats.Norm(points[i], 2), points[i])
			}
		}
		_, h1 := rips.Cloud(points)
		h2, want := rips.Voids(), reduceBoundary(ripsSimplices(points, true))
		checkDiagram(t, fmt.Sprint("H2 of trial ", trial), h2, want[2], 0)
		checkDiagram(t, fmt.Sprint("H1 of trial ", trial), h1, want[1], 0)
		found += len(h2)
	}
	if found < 100 {
		t.Errorf("the clouds held only %d voids, too few to test H2", found)
	}
}
