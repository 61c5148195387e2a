package tree

import (
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/learn"
)

const (
	// MissingBin holds the missing values, and is also the most bins that the others can have.
	MissingBin = 255
	// mostSampled rows are enough to place the bins' edges.
	mostSampled = 16_000
)

// Binned is the training rows that have a weight, with each value as its bin.
type Binned struct {
	Rows    [][]float64
	Columns [][]uint8
	// Edges[j][b] is the least value of the feature j that lies beyond the bin b.
	Edges   [][]float64
	Classes []int
	Weights []float64
}

// Bin gives each feature up to so many bins.
func Bin(training learn.Training, bins int, crew *parallel.Crew) *Binned {
	width := training.Recordings[0].Width
	rows, classes, weights := training.Weighted()
	data := &Binned{rows, make([][]uint8, width), make([][]float64, width), classes, weights}
	const line = 8 // features that share a line of the processor's cache
	crew.Each((width+line-1)/line, func(group int) {
		from, to := group*line, min((group+1)*line, width)
		var sample []float64
		for j := from; j < to; j++ {
			sample = sample[:0]
			for i := 0; i < len(rows); i += 1 + len(rows)/mostSampled {
				if !math.IsNaN(rows[i][j]) {
					sample = append(sample, rows[i][j])
				}
			}
			data.Edges[j], data.Columns[j] = placeEdges(sample, bins), make([]uint8, len(rows))
		}
		for i, row := range rows {
			for j := from; j < to; j++ {
				data.Columns[j][i] = binOf(data.Edges[j], row[j])
			}
		}
	})
	return data
}

// placeEdges gives each value a bin if there are enough, and otherwise each bin an equal share.
func placeEdges(sample []float64, bins int) (edges []float64) {
	slices.Sort(sample)
	distinct := slices.Compact(slices.Clone(sample))
	if len(distinct) <= bins {
		return distinct[min(1, len(distinct)):]
	}
	for b := 1; b < bins; b++ {
		if edge := sample[b*len(sample)/bins]; edge > sample[0] {
			edges = append(edges, edge)
		}
	}
	return slices.Compact(edges)
}

// binOf searches without a branch that depends on the value, which could not be foreseen.
func binOf(edges []float64, v float64) uint8 {
	if math.IsNaN(v) {
		return MissingBin
	}
	below := 0
	for n := len(edges); n > 0; n /= 2 {
		beyond := 0
		if edges[below+n/2] <= v {
			beyond = 1
		}
		below += beyond * (n - n/2)
	}
	return uint8(below)
}
