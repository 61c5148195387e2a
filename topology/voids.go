package topology

import (
	"math"
	"math/bits"
	"slices"
)

// Voids returns the diagram in dimension 2 of the points of the last call to
// [Rips.Cloud] or [Rips.LagMap], whose diagrams stay valid.
//
// It inserts the edges again. The link of an edge uv is the graph of the common
// neighbours of u and v: its vertices give the new triangles, and its edges the new tetrahedra.
func (r *Rips) Voids() Diagram {
	n := len(r.parent)
	r.reset(n)
	v := voids{graph: &r.graph, link: r.common, unseen: make([]uint64, r.graph.words), marked: map[corners]*triangle{}, at: make([][]*triangle, n)}
	v.suspect.reset(n)
	for _, e := range r.inserted {
		v.begin(int(e.u), int(e.v), r.unit*math.Sqrt(e.square))
		components, cone := 0, false
		for root := v.hub(); root >= 0; root, components = lowest(v.unseen), components+1 {
			// The first component's triangle pairs with the edge. Each other one kills a loop or closes a void.
			if components == 0 {
				r.cycles.extend(v.u, v.v, root)
			} else if _, died := r.cycles.kill(v.u, v.v, root); !died {
				v.births = append(v.births, v.length)
				v.mark(root, annotation{len(v.births) - 1})
			}
			cone = v.span(root) && components == 0
		}
		if components == 0 && !r.join(e.u, e.v) {
			r.cycles.create(v.u, v.v, v.length)
		}
		v.finish(cone && components == 1)
		r.graph.link(v.u, v.v)
	}
	return v.diagram
}

// annotation lists the cocycles that are 1 on a triangle, the oldest first.
type annotation []int

func (a annotation) plus(b annotation) (sum annotation) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			sum, a = append(sum, a[0]), a[1:]
		case b[0] < a[0]:
			sum, b = append(sum, b[0]), b[1:]
		default:
			a, b = a[1:], b[1:]
		}
	}
	return append(append(sum, a...), b...)
}

// corners are those of a triangle, in rising order.
type corners [3]int32

func cornersOf(a, b, c int) corners {
	low, high := min(a, b, c), max(a, b, c)
	return corners{int32(low), int32(a + b + c - low - high), int32(high)}
}

type triangle struct {
	corners
	annotation
}

// voids is a basis of the second cohomology of a growing complex, stored on the few triangles where it is not zero.
type voids struct {
	graph   *bitMatrix
	marked  map[corners]*triangle
	at      [][]*triangle // by vertex; some have become zero
	births  []float64     // by cocycle
	diagram Diagram

	// The rest is of the edge that is being inserted.
	u, v         int
	length       float64
	link, unseen []uint64
	// suspects are the edges of the link that form a marked triangle with u or v.
	suspects [][2]int
	suspect  bitMatrix
	apexes   []int // of the new triangles that are marked
	queue    []int
}

func holds(set []uint64, i int) bool { return set[i>>6]>>(i&63)&1 != 0 }

// lowest returns the least member of a set, or -1.
func lowest(set []uint64) int {
	for i, word := range set {
		if word != 0 {
			return i<<6 | bits.TrailingZeros64(word)
		}
	}
	return -1
}

func (s *voids) begin(u, v int, length float64) {
	s.u, s.v, s.length, s.suspects, s.apexes = u, v, length, s.suspects[:0], s.apexes[:0]
	for i := range s.link {
		s.link[i] = s.graph.row(u)[i] & s.graph.row(v)[i]
	}
	copy(s.unseen, s.link)
	for _, end := range [2]int{u, v} {
		s.at[end] = slices.DeleteFunc(s.at[end], func(t *triangle) bool { return len(t.annotation) == 0 })
		for _, t := range s.at[end] {
			w, x := int(t.corners[0]), int(t.corners[2])
			if w == end {
				w = int(t.corners[1])
			} else if x == end {
				x = int(t.corners[1])
			}
			if holds(s.link, w) && holds(s.link, x) {
				s.suspects = append(s.suspects, [2]int{w, x})
				s.suspect.link(w, x)
			}
		}
	}
}

// hub returns the vertex of the link with most neighbours in it, or -1. A tree from there keeps the cocycles sparse.
func (s *voids) hub() int {
	hub, most, size := -1, -1, 0
	for _, word := range s.link {
		size += bits.OnesCount64(word)
	}
	for i, word := range s.link {
		for ; word != 0 && most < size-1; word &= word - 1 {
			w, degree := i<<6|bits.TrailingZeros64(word), 0
			for k, adjacent := range s.graph.row(w) {
				degree += bits.OnesCount64(adjacent & s.link[k])
			}
			if degree > most {
				hub, most = w, degree
			}
		}
	}
	return hub
}

// span extends the cocycles over a component of the link, so that they vanish on the tetrahedra
// of a spanning tree. It reports whether the root is next to all other vertices of the component.
func (s *voids) span(root int) (star bool) {
	s.unseen[root>>6] &^= 1 << (root & 63)
	s.queue, star = append(s.queue[:0], root), true
	for next := 0; next < len(s.queue) && lowest(s.unseen) >= 0; next++ {
		w := s.queue[next]
		carries := slices.Contains(s.apexes, w)
		for i, adjacent := range s.graph.row(w) {
			for word := adjacent & s.unseen[i]; word != 0; word &= word - 1 {
				x := i<<6 | bits.TrailingZeros64(word)
				if s.queue, star = append(s.queue, x), w == root; carries || s.suspect.has(w, x) {
					s.mark(x, s.boundary(w, x))
				}
			}
			s.unseen[i] &^= adjacent
		}
	}
	return star
}

// boundary adds up the annotations on the faces of the tetrahedron uvwx.
func (s *voids) boundary(w, x int) (sum annotation) {
	for _, face := range [4]corners{cornersOf(s.u, s.v, w), cornersOf(s.u, s.v, x), cornersOf(s.u, w, x), cornersOf(s.v, w, x)} {
		if t := s.marked[face]; t != nil {
			sum = sum.plus(t.annotation)
		}
	}
	return sum
}

// mark annotates the new triangle with an apex.
func (s *voids) mark(apex int, a annotation) {
	if len(a) == 0 {
		return
	}
	t := &triangle{cornersOf(s.u, s.v, apex), a}
	s.marked[t.corners], s.apexes = t, append(s.apexes, apex)
	for _, corner := range t.corners {
		s.at[corner] = append(s.at[corner], t)
	}
}

// finish adds the other tetrahedra that have a marked face. If the link is a cone, none of them can fill a void.
func (s *voids) finish(cone bool) {
	for _, edge := range s.suspects {
		if s.suspect.unlink(edge[0], edge[1]); !cone {
			s.fill(edge[0], edge[1])
		}
	}
	for k := 0; k < len(s.apexes) && !cone; k++ {
		for i, adjacent := range s.graph.row(s.apexes[k]) {
			for word := adjacent & s.link[i]; word != 0; word &= word - 1 {
				s.fill(s.apexes[k], i<<6|bits.TrailingZeros64(word))
			}
		}
	}
}

// fill adds the tetrahedron uvwx. Of the cocycles that do not vanish on its boundary, the youngest dies and is added to the others.
func (s *voids) fill(w, x int) {
	sum := s.boundary(w, x)
	if len(sum) == 0 {
		return
	}
	youngest := sum[len(sum)-1]
	s.diagram = s.diagram.with(s.births[youngest], s.length)
	for _, t := range s.marked {
		if slices.Contains(t.annotation, youngest) {
			if t.annotation = t.plus(sum); len(t.annotation) == 0 {
				delete(s.marked, t.corners)
			}
		}
	}
}
