// Package matrix multiplies dense matrices, with vector instructions where the
// processor has them. Unlike BLAS it fixes the order of every sum and fuses no
// multiply with an add, so all processors give the same bits.
package matrix

// Dense is a view of a matrix. Its element i, j is Data[i*Stride+j].
type Dense struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a matrix of zeros.
func New(rows, cols int) Dense { return Dense{rows, cols, cols, make([]float64, rows*cols)} }

// Row returns the i-th row.
func (m Dense) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// Slice returns the rows from i up to k and the columns from j up to l.
func (m Dense) Slice(i, k, j, l int) Dense {
	return Dense{k - i, l - j, m.Stride, m.Data[min(i*m.Stride+j, len(m.Data)):]}
}

// Copy sets m to src, which has its shape.
func (m Dense) Copy(src Dense) {
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// Transposed returns a transposed copy.
func (m Dense) Transposed() Dense {
	t := New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			t.Data[j*t.Stride+i] = v
		}
	}
	return t
}

// Mul returns a·b.
func Mul(a, b Dense) Dense {
	c := New(a.Rows, b.Cols)
	c.AddMul(a, b)
	return c
}

// TMul returns aᵀ·b.
func TMul(a, b Dense) Dense {
	c := New(a.Cols, b.Cols)
	c.AddTMul(a, b)
	return c
}

// AddMul adds a·b to m.
func (m Dense) AddMul(a, b Dense) {
	mustFit(a.Rows == m.Rows && a.Cols == b.Rows && b.Cols == m.Cols)
	m.add(factor{a.Data, a.Stride, 1}, b)
}

// AddTMul adds aᵀ·b to m.
func (m Dense) AddTMul(a, b Dense) {
	mustFit(a.Cols == m.Rows && a.Rows == b.Rows && b.Cols == m.Cols)
	m.add(factor{a.Data, 1, a.Stride}, b)
}

func mustFit(fits bool) {
	if !fits {
		panic("matrix: shapes do not fit")
	}
}

// factor is a left factor, whose element i, k is data[i*down+k*across].
type factor struct {
	data         []float64
	down, across int
}

// The kernel works on blocks of this shape. Lanes is the number of columns to
// which a product is best padded.
const (
	blockRows = 4
	Lanes     = 8
	// depth keeps the rows of b that are in use in the fastest cache.
	depth = 256
)

func (m Dense) add(a factor, b Dense) {
	rows, cols := 0, 0
	if hasKernel {
		rows, cols = m.Rows-m.Rows%blockRows, m.Cols-m.Cols%Lanes
	}
	for k := 0; k < b.Rows; k += depth {
		part, of := b.Slice(k, min(k+depth, b.Rows), 0, b.Cols), factor{a.data[min(k*a.across, len(a.data)):], a.down, a.across}
		for i := 0; i < rows && cols > 0; i += blockRows {
			// The kernel checks no bounds.
			_, _, _ = m.Row(i+blockRows-1), part.Row(part.Rows-1), of.data[(i+blockRows-1)*a.down+(part.Rows-1)*a.across]
			for j := 0; j < cols; j += Lanes {
				kernel(&m.Data[i*m.Stride+j], m.Stride, &of.data[i*a.down], a.down, a.across, &part.Data[j], b.Stride, part.Rows)
			}
		}
		m.addPlainly(of, part, 0, rows, cols)
		m.addPlainly(of, part, rows, m.Rows, 0)
	}
}

// addPlainly does some rows, from a column on.
func (m Dense) addPlainly(a factor, b Dense, from, to, column int) {
	for i := from; i < to && column < m.Cols; i++ {
		sums := m.Row(i)[column:]
		for k := range b.Rows {
			scale := a.data[i*a.down+k*a.across]
			for j, v := range b.Row(k)[column:][:len(sums)] {
				sums[j] += float64(scale * v) // the conversion forbids fusing
			}
		}
	}
}

// Widen converts src into dst, which is as long.
func Widen(dst []float64, src []float32) {
	done := 0
	if dst = dst[:len(src)]; hasKernel && len(src) >= Lanes {
		done = len(src) - len(src)%Lanes
		widen(&dst[0], &src[0], done)
	}
	for i := done; i < len(src); i++ {
		dst[i] = float64(src[i])
	}
}
