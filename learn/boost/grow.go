package boost

import (
	"math/rand/v2"
	"slices"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/learn/internal/tree"
)

// pair is a first and a second derivative of the loss, or a sum of them.
type pair struct{ g, h float64 }

func (p pair) plus(q pair) pair  { return pair{p.g + q.g, p.h + q.h} }
func (p pair) minus(q pair) pair { return pair{p.g - q.g, p.h - q.h} }

type histogram [256]pair

// grower grows the trees of one class.
type grower struct {
	*booster
	data   *tree.Binned
	crew   *parallel.Crew
	random *rand.Rand

	margins   []float64 // by row
	gradients []pair    // likewise
	gain      []float64 // by feature
	splits    []int     // likewise

	// The rest is the tree that is being grown, and buffers.
	grown      tree.Tree
	features   []int
	rows, rest []int32 // drawn and not, ordered so that each node has a range of both
	spare      []int32
	gathered   []pair
	candidates []split
	free       [][]histogram
}

func newGrower(b *booster, data *tree.Binned, crew *parallel.Crew, random *rand.Rand) *grower {
	n, width := len(data.Classes), len(data.Columns)
	return &grower{
		booster: b, data: data, crew: crew, random: random, margins: make([]float64, n), gradients: make([]pair, n),
		gain: make([]float64, width), splits: make([]int, width), spare: make([]int32, n), gathered: make([]pair, n), candidates: make([]split, width),
	}
}

// grow returns one more tree, and adds it to the margins.
func (g *grower) grow() tree.Tree {
	width := len(g.data.Columns)
	g.features = g.random.Perm(width)[:min(max(1, int(g.Columns*float64(width))), width)]
	slices.Sort(g.features)
	g.rows, g.rest, g.grown = g.rows[:0], g.rest[:0], tree.Tree{{}}
	var sum pair
	for i, gradient := range g.gradients {
		if g.Rows == 1 || g.random.Float64() < g.Rows {
			g.rows, sum = append(g.rows, int32(i)), sum.plus(gradient)
		} else {
			g.rest = append(g.rest, int32(i))
		}
	}
	g.branch(0, 0, g.rows, g.rest, sum, g.count(g.rows, nil))
	return g.grown
}

// split is a cut with its gain, and the sum on its left.
type split struct {
	gain float64
	tree.Cut
	left pair
}

// leastGain keeps rounding from passing for a gain.
const leastGain = 1e-6

// branch makes a node of some rows, given their histograms unless it must be a leaf.
func (g *grower) branch(at, depth int, rows, rest []int32, sum pair, histograms []histogram) {
	best, feature := split{gain: max(g.MinGain, leastGain)}, -1
	if histograms != nil {
		const batch = 32
		g.crew.Each((len(g.features)+batch-1)/batch, func(b int) {
			for f := b * batch; f < min((b+1)*batch, len(g.features)); f++ {
				g.candidates[f] = g.bestSplit(&histograms[f], len(g.data.Edges[g.features[f]]), sum)
			}
		})
		for f, candidate := range g.candidates[:len(g.features)] {
			if candidate.gain > best.gain {
				best, feature = candidate, g.features[f]
			}
		}
	}
	if feature < 0 {
		g.release(histograms)
		g.leaf(at, sum, rows, rest)
		return
	}

	best.Feature = feature
	left := g.grown.Split(at, g.data, best.Cut)
	g.gain[feature], g.splits[feature] = g.gain[feature]+best.gain, g.splits[feature]+1

	n, m := g.data.Partition(rows, g.spare, best.Cut), g.data.Partition(rest, g.spare, best.Cut)
	var children [2][]histogram
	switch {
	case depth+1 == g.Depth:
		g.release(histograms)
	case 2*n < len(rows): // the larger child's are the parent's less the smaller's
		children = [2][]histogram{g.count(rows[:n], histograms), histograms}
	default:
		children = [2][]histogram{histograms, g.count(rows[n:], histograms)}
	}
	g.branch(left, depth+1, rows[:n], rest[:m], best.left, children[0])
	g.branch(left+1, depth+1, rows[n:], rest[m:], sum.minus(best.left), children[1])
}

func (g *grower) leaf(at int, sum pair, members ...[]int32) {
	if sum.h > 0 && sum.h >= g.MinChild*(1-1e-9) {
		g.grown[at].Value = -g.Rate * sum.g / (sum.h + g.Lambda)
	}
	for _, rows := range members {
		for _, i := range rows {
			g.margins[i] += g.grown[at].Value
		}
	}
}

func (g *grower) release(histograms []histogram) {
	if histograms != nil {
		g.free = append(g.free, histograms)
	}
}

// count returns the rows' histogram of each drawn feature, and takes it from a parent's if one is given.
func (g *grower) count(rows []int32, parent []histogram) (histograms []histogram) {
	if last := len(g.free) - 1; last >= 0 {
		histograms, g.free = g.free[last], g.free[:last]
	} else {
		histograms = make([]histogram, len(g.features))
	}
	gathered := g.gathered[:len(rows)]
	for k, i := range rows {
		gathered[k] = g.gradients[i]
	}
	// Four features at a time share the loading of each row, and still fit the fastest cache.
	g.crew.Each((len(g.features)+3)/4, func(quartet int) {
		from, to := 4*quartet, min(4*quartet+4, len(g.features))
		clear(histograms[from:to])
		if to-from == 4 {
			countFour((*[4]histogram)(histograms[from:to]), g.data.Columns, g.features[from:to], rows, gathered)
		} else {
			for f := from; f < to; f++ {
				for k, i := range rows {
					bin := &histograms[f][g.data.Columns[g.features[f]][i]]
					*bin = bin.plus(gathered[k])
				}
			}
		}
		for f := from; f < to && parent != nil; f++ {
			whole, part := &parent[f], &histograms[f]
			for b := range whole {
				whole[b] = whole[b].minus(part[b])
			}
		}
	})
	return histograms
}

func countFour(h *[4]histogram, columns [][]uint8, features []int, rows []int32, gradients []pair) {
	a := columns[features[0]]
	b, c, d := columns[features[1]][:len(a)], columns[features[2]][:len(a)], columns[features[3]][:len(a)]
	for k, gradient := range gradients[:len(rows)] {
		i := rows[k]
		w, x, y, z := &h[0][a[i]], &h[1][b[i]], &h[2][c[i]], &h[3][d[i]]
		*w, *x, *y, *z = w.plus(gradient), x.plus(gradient), y.plus(gradient), z.plus(gradient)
	}
}

// bestSplit tries every edge, with the missing values on either side.
func (g *grower) bestSplit(h *histogram, edges int, sum pair) (best split) {
	least, lambda := max(g.MinChild, 1e-12), g.Lambda
	score := sum.g * sum.g / (sum.h + lambda)
	top := score
	scan := func(left pair, bins int, missingLeft bool) {
		for b, bin := range h[:bins] {
			left = left.plus(bin)
			right := sum.minus(left)
			if right.h < least {
				return
			}
			// Both fractions over one denominator, so as to divide only for a new best.
			l, r := left.h+lambda, right.h+lambda
			if numerator := left.g*left.g*r + right.g*right.g*l; numerator > top*l*r && left.h >= least {
				top = numerator / (l * r)
				best = split{top - score, tree.Cut{Bin: uint8(b), MissingLeft: missingLeft}, left}
			}
		}
	}
	if scan(pair{}, edges+1, false); h[tree.MissingBin].h > 1e-12 {
		scan(h[tree.MissingBin], edges, true)
	}
	return best
}
