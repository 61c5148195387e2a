package topology

import (
	"math"
	"math/bits"
)

// Rips computes exact Vietoris–Rips diagrams in dimensions 0 and 1, and 2 on request. An edge
// enters the filtration at its Euclidean length, as in Ripser.
//
// The zero value is ready for use. A Rips keeps its buffers between calls, so
// the diagrams it returns are valid only until the next call, and it must not
// be shared between goroutines. Memory grows with the square of the number of
// points.
type Rips struct {
	edges  edgeList
	terms  []uint64 // running sums along one diagonal of a lag map
	graph  bitMatrix
	common []uint64 // the common neighbours of the edge being inserted
	parent []int32  // union–find forest of the components
	cycles cocycles
	h0, h1 Diagram

	inserted []edge  // by the last call
	unit     float64 // of their lengths
}

// Cloud returns the diagrams of the points, whose coordinates must be finite.
// It panics if the points differ in dimension.
func (r *Rips) Cloud(points [][]float64) (h0, h1 Diagram) {
	r.edges.reset(len(points))
	for u, p := range points {
		if len(p) != len(points[0]) {
			panic("topology: points differ in dimension")
		}
		for v, q := range points[:u] {
			var square float64
			for k := range p {
				d := p[k] - q[k]
				square += d * d
			}
			r.edges.add(u, v, square)
		}
	}
	return r.reduce(len(points), 1)
}

// reduce inserts the edges in order of length, given in multiples of unit.
// Triangles are never listed: each is met as a common neighbour of the ends of
// its longest edge.
func (r *Rips) reduce(n int, unit float64) (h0, h1 Diagram) {
	r.reset(n)
	r.inserted, r.unit = r.edges.filtration(), unit
	r.h0, r.h1 = r.h0[:0], r.h1[:0]

	common := r.common
	for _, e := range r.inserted {
		u, v := int(e.u), int(e.v)
		atU, atV := r.graph.row(u)[:len(common)], r.graph.row(v)[:len(common)]
		markedU, markedV := r.cycles.marked.row(u)[:len(common)], r.cycles.marked.row(v)[:len(common)]
		var apexes, markedApexes uint64
		for i := range common {
			both := atU[i] & atV[i]
			common[i] = both
			apexes |= both
			markedApexes |= both & (markedU[i] | markedV[i])
		}
		switch {
		case markedApexes != 0:
			r.fill(u, v, unit*math.Sqrt(e.square))
		case apexes != 0:
			// Every cocycle is zero on both other sides of every new triangle,
			// so it is zero here too and survives. Most edges end here.
		case r.join(e.u, e.v):
			r.h0 = r.h0.with(0, unit*math.Sqrt(e.square))
		default:
			r.cycles.create(u, v, unit*math.Sqrt(e.square))
		}
		r.graph.link(u, v)
	}
	return r.h0, r.h1
}

// reset starts a complex of n vertices.
func (r *Rips) reset(n int) {
	r.graph.reset(n)
	r.cycles.reset(n)
	r.common = resize(r.common, r.graph.words)
	r.parent = resize(r.parent, n)
	for i := range r.parent {
		r.parent[i] = int32(i)
	}
}

// fill adds the triangles on the new edge uv. The first extends the cocycles
// to uv, and each further one kills a class if their values around it do not
// cancel. Two adjacent apexes span a tetrahedron whose other faces are already
// there, so their triangles agree and only one needs the test.
func (r *Rips) fill(u, v int, length float64) {
	rest, extended := r.common, false
	for i := range rest {
		for rest[i] != 0 {
			apex := i<<6 | bits.TrailingZeros64(rest[i])
			rest[i] &= rest[i] - 1
			if !extended {
				r.cycles.extend(u, v, apex)
				extended = true
			} else if birth, died := r.cycles.kill(u, v, apex); died {
				r.h1 = r.h1.with(birth, length)
			}
			for j, adjacent := range r.graph.row(apex)[:len(rest)] {
				rest[j] &^= adjacent
			}
		}
	}
}

// join merges the components of u and v and reports whether they were two.
func (r *Rips) join(u, v int32) bool {
	u, v = r.root(u), r.root(v)
	r.parent[u] = v
	return u != v
}

func (r *Rips) root(u int32) int32 {
	for r.parent[u] != u {
		r.parent[u] = r.parent[r.parent[u]]
		u = r.parent[u]
	}
	return u
}

// resize returns a slice of length n with arbitrary content, reusing s if it can.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
