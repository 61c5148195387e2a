package topology_test

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/topology"
)

type simplex struct {
	value    float64
	vertices []int
}

// reduceBoundary returns the diagrams in dimensions 0 to 2 by the textbook
// column reduction of the whole boundary matrix.
func reduceBoundary(simplices []simplex) [3]topology.Diagram {
	slices.SortStableFunc(simplices, func(a, b simplex) int {
		return cmp.Or(cmp.Compare(a.value, b.value), len(a.vertices)-len(b.vertices))
	})
	name := func(vertices []int) [4]int {
		key := [4]int{-1, -1, -1, -1}
		copy(key[:], vertices)
		return key
	}
	index := map[[4]int]int{}
	byPivot := map[int]*big.Int{}
	var diagrams [3]topology.Diagram
	for j, s := range simplices {
		index[name(s.vertices)] = j
		if len(s.vertices) == 1 {
			continue
		}
		column := new(big.Int)
		for omit := range s.vertices {
			column.SetBit(column, index[name(slices.Delete(slices.Clone(s.vertices), omit, omit+1))], 1)
		}
		for byPivot[column.BitLen()-1] != nil {
			column.Xor(column, byPivot[column.BitLen()-1])
		}
		if pivot := column.BitLen() - 1; pivot >= 0 {
			byPivot[pivot] = column
			if born := simplices[pivot]; born.value < s.value {
				dim := len(born.vertices) - 1
				diagrams[dim] = append(diagrams[dim], topology.Bar{Birth: born.value, Death: s.value})
			}
		}
	}
	return diagrams
}

func bruteForceRips(points [][]float64) [3]topology.Diagram {
	return reduceBoundary(ripsSimplices(points, false))
}

func ripsSimplices(points [][]float64, tetrahedra bool) []simplex {
	distance := func(i, j int) float64 {
		var square float64
		for k := range points[i] {
			d := points[i][k] - points[j][k]
			square += d * d
		}
		return math.Sqrt(square)
	}
	var simplices []simplex
	for i := range points {
		simplices = append(simplices, simplex{0, []int{i}})
		for j := range i {
			simplices = append(simplices, simplex{distance(i, j), []int{i, j}})
			for k := range j {
				value := max(distance(i, j), distance(i, k), distance(j, k))
				simplices = append(simplices, simplex{value, []int{i, j, k}})
				for l := 0; l < k && tetrahedra; l++ {
					simplices = append(simplices, simplex{max(value, distance(i, l), distance(j, l), distance(k, l)), []int{i, j, k, l}})
				}
			}
		}
	}
	return simplices
}

func bruteForceSublevel(x []float64) topology.Diagram {
	var simplices []simplex
	for i := range x {
		simplices = append(simplices, simplex{x[i], []int{i}})
		if i > 0 {
			simplices = append(simplices, simplex{max(x[i-1], x[i]), []int{i, i - 1}})
		}
	}
	return reduceBoundary(simplices)[0]
}

// checkDiagram compares two diagrams bar by bar, within a relative tolerance.
func checkDiagram(t *testing.T, name string, got, want topology.Diagram, tol float64) {
	t.Helper()
	sorted := func(d topology.Diagram) topology.Diagram {
		return slices.SortedFunc(slices.Values(d), func(a, b topology.Bar) int {
			return cmp.Or(cmp.Compare(a.Birth, b.Birth), cmp.Compare(a.Death, b.Death))
		})
	}
	near := func(a, b topology.Bar) bool {
		return math.Abs(a.Birth-b.Birth) <= tol*math.Abs(b.Birth) && math.Abs(a.Death-b.Death) <= tol*math.Abs(b.Death)
	}
	if got, want := sorted(got), sorted(want); !slices.EqualFunc(got, want, near) {
		t.Fatalf("%s:\n got %v\nwant %v", name, got, want)
	}
}
