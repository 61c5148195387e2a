package topology

import (
	"math"
	"math/bits"
	"slices"
)

// LagMap returns the diagrams of the points (x[i], x[i+lag], …, x[i+(dim-1)*lag]),
// in time that does not depend on dim. The values of x, and their range, must be
// finite. It panics unless dim and lag are positive.
//
// Squared distances are running sums, kept in fixed point so that nothing
// drifts: equal points are at distance zero, and pairs with the same
// coordinate differences tie. A squared distance is off by less than
// dim²·2⁻⁵⁹ times the squared range of x.
func (r *Rips) LagMap(x []float64, dim, lag int) (h0, h1 Diagram) {
	if dim < 1 || lag < 1 {
		panic("topology: dimension and lag must be positive")
	}
	span := (dim - 1) * lag
	n := max(len(x)-span, 0)
	r.edges.reset(n)
	if n == 0 {
		return r.reduce(0, 1)
	}

	// The unit is the least power of two in which a sum of dim terms fits 63 bits.
	_, rangeBits := math.Frexp(slices.Max(x) - slices.Min(x))
	unit := math.Ldexp(1, max(rangeBits-(63-bits.Len(uint(dim)))/2, -1000))
	perUnit := 1 / unit

	r.terms = resize(r.terms, lag+len(x))
	clear(r.terms[:lag])
	for offset := 1; offset < n; offset++ {
		// The sums may wrap around; their differences are right all the same.
		later := x[offset:]
		before, sums := r.terms[:len(later)], r.terms[lag:][:len(later)]
		for i, earlier := range x[:len(later)] {
			d := (later[i] - earlier) * perUnit
			sums[i] = before[i] + uint64(int64(d*d))
		}
		for i, sum := range sums[span:] {
			r.edges.add(i, i+offset, float64(int64(sum-before[i])))
		}
	}
	return r.reduce(n, unit)
}
