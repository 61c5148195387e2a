package topology

import (
	"cmp"
	"math"
	"slices"
)

type edge struct {
	square float64 // of the length
	u, v   int32
}

// edgeList collects the edges of a complete graph and orders them.
type edgeList struct {
	all, spare []edge
	farthest   []uint64 // by vertex, the bits of its longest edge's square
}

func (l *edgeList) reset(n int) {
	l.all = slices.Grow(l.all[:0], n*(n-1)/2)
	l.farthest = resize(l.farthest, n)
	clear(l.farthest)
}

// add records an edge. Squares are not negative, so their bits order as they
// do, and the maximum of integers needs no branch.
func (l *edgeList) add(u, v int, square float64) {
	l.all = append(l.all, edge{square, int32(u), int32(v)})
	key := math.Float64bits(square)
	l.farthest[u] = max(l.farthest[u], key)
	l.farthest[v] = max(l.farthest[v], key)
}

// filtration returns the edges up to the enclosing radius, shortest first.
// At that radius one point is joined to all others, the complex is a cone, and
// nothing is left to die.
func (l *edgeList) filtration() []edge {
	if len(l.all) == 0 {
		return nil
	}
	radius := math.Float64frombits(slices.Min(l.farthest))
	kept := 0
	for _, e := range l.all {
		l.all[kept] = e
		if e.square <= radius {
			kept++
		}
	}
	l.spare = resize(l.spare, len(l.all))
	return sortEdges(l.all[:kept], l.spare[:kept], radius)
}

// sortEdges sorts edges, none of them beyond radius, with spare as scratch.
// Two radix passes order them by a coarse key, which leaves only the rare runs
// of equal keys to be compared.
func sortEdges(edges, spare []edge, radius float64) []edge {
	const (
		digit = 11
		mask  = 1<<digit - 1
		// The keys span the 32 octaves below the radius; shorter edges share key 0.
		octaveBits = 5
		shift      = 52 + octaveBits - 2*digit
	)
	floor := int64(math.Float64bits(radius)>>shift) - (1<<(2*digit) - 1)
	key := func(e edge) int64 { return max(int64(math.Float64bits(e.square)>>shift)-floor, 0) }

	var low, high [1 << digit]int
	for _, e := range edges {
		k := key(e)
		low[k&mask]++
		high[k>>digit&mask]++
	}
	var lowStart, highStart int
	for i := range low {
		low[i], lowStart = lowStart, lowStart+low[i]
		high[i], highStart = highStart, highStart+high[i]
	}
	for _, e := range edges {
		next := &low[key(e)&mask]
		spare[*next] = e
		*next++
	}
	for _, e := range spare {
		next := &high[key(e)>>digit&mask]
		edges[*next] = e
		*next++
	}

	for i := 1; i < len(edges); i++ {
		if edges[i-1].square <= edges[i].square {
			continue
		}
		start, end, k := i-1, i+1, key(edges[i])
		for start > 0 && key(edges[start-1]) == k {
			start--
		}
		for end < len(edges) && key(edges[end]) == k {
			end++
		}
		slices.SortFunc(edges[start:end], func(a, b edge) int { return cmp.Compare(a.square, b.square) })
		i = end
	}
	return edges
}
