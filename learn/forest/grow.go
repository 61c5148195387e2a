package forest

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sleepfold/sleepfold/learn/internal/tree"
)

// grower grows one tree.
type grower struct {
	*learner
	data     *tree.Binned
	random   *rand.Rand
	features []int
	tries    int

	grown   tree.Tree
	weights []float64 // by row: its own, times how often it was drawn
	gains   []float64 // by feature

	spare       []int32
	total, left []float64 // by class
	// The histogram of one feature in one node is empty between uses.
	masses []float64 // by bin, then class
	counts [256]int32
}

// newGrower draws the bootstrap sample.
func newGrower(l *learner, data *tree.Binned, classes int, features []int, random *rand.Rand) *grower {
	n := len(data.Rows)
	g := &grower{
		learner: l, data: data, random: random, features: slices.Clone(features), tries: cmp.Or(l.Tries, int(math.Sqrt(float64(len(features))))),
		weights: make([]float64, n), gains: make([]float64, len(data.Columns)), spare: make([]int32, n),
		total: make([]float64, classes), left: make([]float64, classes), masses: make([]float64, 256*classes),
	}
	for range n {
		i := random.IntN(n)
		g.weights[i] += data.Weights[i]
	}
	return g
}

func (g *grower) grow() tree.Tree {
	var rows []int32
	for i, weight := range g.weights {
		if weight > 0 {
			rows = append(rows, int32(i))
		}
	}
	g.grown = tree.Tree{{}}
	g.branch(0, 0, rows)
	return g.grown
}

// split is a cut with the purity of its sides. A side's is the sum of its
// classes' squared weights over its own, which is its weight less its Gini impurity.
type split struct {
	tree.Cut
	purity float64
}

func (g *grower) branch(at, depth int, rows []int32) {
	clear(g.total)
	for _, i := range rows {
		g.total[g.data.Classes[i]] += g.weights[i]
	}
	var weight, squares float64
	for _, mass := range g.total {
		weight, squares = weight+mass, squares+mass*mass
	}
	var best split
	class := floats.MaxIdx(g.total)
	if g.total[class] < weight && len(rows) >= 2*g.MinLeaf && (g.Depth == 0 || depth < g.Depth) {
		// If none of the drawn features can be cut, more are drawn.
		for k := 0; k < len(g.features) && (k < g.tries || best.purity == 0); k++ {
			drawn := k + g.random.IntN(len(g.features)-k)
			g.features[k], g.features[drawn] = g.features[drawn], g.features[k]
			g.improve(&best, g.features[k], rows, weight)
		}
	}
	if best.purity == 0 {
		g.grown[at].Value = float64(class)
		return
	}
	g.gains[best.Feature] += max(best.purity-squares/weight, 0)
	left, n := g.grown.Split(at, g.data, best.Cut), g.data.Partition(rows, g.spare, best.Cut)
	g.branch(left, depth+1, rows[:n])
	g.branch(left+1, depth+1, rows[n:])
}

// improve tries each cut of a feature. Most nodes are small, so it visits only the bins that hold a row.
func (g *grower) improve(best *split, feature int, rows []int32, weight float64) {
	var occupied [4]uint64
	column, classes, left, total := g.data.Columns[feature], len(g.total), g.left, g.total[:len(g.left)]
	for _, i := range rows {
		bin := column[i]
		g.masses[int(bin)*classes+g.data.Classes[i]] += g.weights[i]
		g.counts[bin]++
		occupied[bin>>6] |= 1 << (bin & 63)
	}
	clear(left)
	var onLeft, previous int
	var leftWeight, leftSquares, rightSquares float64
	for w, word := range occupied {
		for ; word != 0; word &= word - 1 {
			bin, rightWeight := w<<6|bits.TrailingZeros64(word), weight-leftWeight
			// Both fractions over one denominator, so as to divide only for a new best.
			numerator, denominator := leftSquares*rightWeight+rightSquares*leftWeight, leftWeight*rightWeight
			if numerator > best.purity*denominator && denominator > 0 && min(onLeft, len(rows)-onLeft) >= g.MinLeaf {
				*best = split{tree.Cut{Feature: feature, Bin: uint8((previous + bin - 1) / 2)}, numerator / denominator}
			}
			masses := g.masses[bin*classes:][:len(left)]
			leftSquares, rightSquares = 0, 0
			for k, mass := range masses {
				left[k], leftWeight, masses[k] = left[k]+mass, leftWeight+mass, 0
				leftSquares, rightSquares = leftSquares+left[k]*left[k], rightSquares+(total[k]-left[k])*(total[k]-left[k])
			}
			onLeft, previous, g.counts[bin] = onLeft+int(g.counts[bin]), bin, 0
		}
	}
}
