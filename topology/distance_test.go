package topology_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/topology"
	"gonum.org/v1/gonum/floats"
)

// drawDiagram has ties if its ends are whole numbers, of so many levels.
func drawDiagram(rng *rand.Rand, bars, levels int) topology.Diagram {
	d := topology.Diagram{}
	for range bars {
		v := randomValues(rng, 2, levels)
		d = append(d, topology.Bar{Birth: v[0], Death: v[0] + math.Abs(v[1]) + 0.25})
	}
	return d
}

// cheapest tries every matching, and combines the distances in it.
func cheapest(a, b topology.Diagram, combine func(total, distance float64) float64) (least float64) {
	if len(a) == 0 {
		for _, bar := range b {
			least = combine(least, bar.Lifespan()/2)
		}
		return least
	}
	least = combine(cheapest(a[1:], b, combine), a[0].Lifespan()/2)
	for j, bar := range b {
		distance := max(math.Abs(a[0].Birth-bar.Birth), math.Abs(a[0].Death-bar.Death))
		least = min(least, combine(cheapest(a[1:], slices.Concat(b[:j], b[j+1:]), combine), distance))
	}
	return least
}

func TestDistancesEqualBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 300 {
		a, b := drawDiagram(rng, rng.IntN(6), trial%4), drawDiagram(rng, rng.IntN(6), trial%4)
		got := []float64{topology.Bottleneck(a, b), topology.Wasserstein(a, b, 1), topology.Wasserstein(a, b, 2)}
		want := []float64{
			cheapest(a, b, math.Max), cheapest(a, b, func(sum, d float64) float64 { return sum + d }), math.Sqrt(cheapest(a, b, func(sum, d float64) float64 { return sum + d*d })),
		}
		if !floats.EqualApprox(got, want, 1e-12) {
			t.Fatalf("%v and %v: got %v, want %v", a, b, got, want)
		}
	}
}

// GUDHI's curves are √2 times as high, and its bottleneck and Wasserstein distances are both Hera's here.
const gudhiScript = `
import json, sys, numpy as np, gudhi.hera as hera
from gudhi.representations import BettiCurve, Landscape, Silhouette
answers, grid = [], dict(resolution=33, sample_range=[-4, 4])
for pair in json.load(sys.stdin):
    a, b = (np.array([[bar["Birth"], bar["Death"]] for bar in d]) for d in pair)
    answers.append([hera.bottleneck_distance(a, b, 0)] + [hera.wasserstein_distance(a, b, p, np.inf, 1e-8) for p in (1, 2)] + np.concatenate([
        Landscape(num_landscapes=3, **grid).fit_transform([a])[0] / 2**.5,
        Silhouette(weight=lambda bar: (bar[1] - bar[0])**2, **grid).fit_transform([a])[0] / 2**.5,
        BettiCurve(predefined_grid=np.linspace(-4, 4, 33)).fit_transform([a])[0]]).tolist())
json.dump(answers, sys.stdout)`

func TestDistancesAndCurvesEqualGUDHIs(t *testing.T) {
	rng, pairs := rand.New(rand.NewPCG(7, 7)), make([][2]topology.Diagram, 30)
	for i := range pairs {
		pairs[i] = [2]topology.Diagram{drawDiagram(rng, 4+rng.IntN(60), 0), drawDiagram(rng, 1+rng.IntN(60), 0)}
	}
	for i, want := range testenv.AskPython[[][]float64](t, "gudhi", "python3-gudhi", gudhiScript, pairs) {
		a, b := pairs[i][0], pairs[i][1]
		got := []float64{topology.Bottleneck(a, b), topology.Wasserstein(a, b, 1), topology.Wasserstein(a, b, 2)}
		for curve := range 5 {
			for _, at := range floats.Span(make([]float64, 33), -4, 4) {
				got = append(got, []float64{a.Landscape(1, at), a.Landscape(2, at), a.Landscape(3, at), a.Silhouette(2, at), float64(a.Betti(at))}[curve])
			}
		}
		if !floats.EqualApprox(got, want, 1e-7) {
			t.Fatalf("pair %d:\n got %v\nwant %v", i, got, want)
		}
	}
}

func TestEulerCurveCountsTheSimplicesOfAnOctahedron(t *testing.T) {
	var rips topology.Rips
	h0, h1 := rips.Cloud([][]float64{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}})
	for at, want := range map[float64]int{1: 6, 1.5: 6 - 12 + 8, 2: 1} {
		if got := topology.Euler(at, h0, h1, rips.Voids()); got != want {
			t.Errorf("at %v: %d, want %d", at, got, want)
		}
	}
}
