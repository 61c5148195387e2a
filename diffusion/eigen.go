package diffusion

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sleepfold/sleepfold/internal/matrix"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ErrNoConvergence is the error for eigenvalues that lie too close to be told apart.
var ErrNoConvergence = errors.New("diffusion: the eigenvectors did not converge")

// tolerance bounds the residual |Av - λv| of an eigenpair, as a share of the largest eigenvalue.
const tolerance = 1e-7

// LargestEigenpairs returns the k largest eigenvalues of a symmetric matrix of
// order n, falling, and their eigenvectors as columns. It knows the matrix only by
// times, which returns its product with some columns. No residual |Av - λv| is
// above 10⁻⁷ of the largest eigenvalue. It panics unless 1 ≤ k ≤ n.
func LargestEigenpairs(ctx context.Context, n, k int, times func(x *mat.Dense) *mat.Dense) ([]float64, *mat.Dense, error) {
	values, vectors, err := largest(ctx, n, k, func(x matrix.Dense) matrix.Dense { return view(times(dense(x))) })
	if err != nil {
		return nil, nil, err
	}
	return values, dense(vectors), nil
}

// largest is the block Lanczos method in Davidson's form: the basis grows by
// the residuals of its best vectors, and is cut back to those when it is full.
func largest(ctx context.Context, n, k int, times func(matrix.Dense) matrix.Dense) ([]float64, matrix.Dense, error) {
	if k < 1 || k > n {
		panic("diffusion: the number of eigenpairs is out of range")
	}
	const mostSteps = 500
	block := min((k+matrix.Lanes-1)/matrix.Lanes*matrix.Lanes, n)
	room := min(12*block, n)
	basis, images, projected := matrix.New(n, room), matrix.New(n, room), matrix.New(room, room)
	fresh, size := noise(n, block), 0
	for range mostSteps {
		if fresh = orthonormal(fresh, basis.Slice(0, n, 0, size)); fresh.Cols == 0 {
			break
		}
		from := size
		size += fresh.Cols
		v, av := basis.Slice(0, n, 0, size), images.Slice(0, n, 0, size)
		v.Slice(0, n, from, size).Copy(fresh)
		av.Slice(0, n, from, size).Copy(times(fresh))
		if err := ctx.Err(); err != nil {
			return nil, matrix.Dense{}, err
		}
		projected.Slice(0, size, from, size).Copy(matrix.TMul(v, av.Slice(0, n, from, size)))
		values, mix := eigenpairs(projected.Slice(0, size, 0, size))

		best := mix.Slice(0, size, 0, min(block, size))
		vectors, residuals := matrix.Mul(v, best), matrix.Mul(av, best)
		for i := range n {
			for c, x := range vectors.Row(i) {
				residuals.Row(i)[c] -= values[c] * x
			}
		}
		if fresh = residuals; slices.Max(norms(residuals)[:k]) <= tolerance*max(values[0], -values[size-1]) {
			return values[:k], withFixedSigns(vectors.Slice(0, n, 0, k)), nil
		}
		if size+block > room && room < n {
			kept := mix.Slice(0, size, 0, 4*block)
			size = kept.Cols
			v.Slice(0, n, 0, size).Copy(matrix.Mul(v, kept))
			av.Slice(0, n, 0, size).Copy(matrix.Mul(av, kept))
			clear(projected.Data)
			for c := range size {
				projected.Row(c)[c] = values[c]
			}
		}
	}
	return nil, matrix.Dense{}, ErrNoConvergence
}

// noise is the same every time, so that no result depends on a seed.
func noise(rows, cols int) matrix.Dense {
	m, random := matrix.New(rows, cols), rand.New(rand.NewPCG(1, 1))
	for i := range m.Data {
		m.Data[i] = random.Float64() - 0.5
	}
	return m
}

func norms(m matrix.Dense) []float64 {
	sums := make([]float64, m.Cols)
	for i := range m.Rows {
		for c, v := range m.Row(i) {
			sums[c] += v * v
		}
	}
	for c := range sums {
		sums[c] = math.Sqrt(sums[c])
	}
	return sums
}

func scaleColumns(m matrix.Dense, factor func(column int) float64) {
	factors := make([]float64, m.Cols)
	for c := range factors {
		factors[c] = factor(c)
	}
	for i := range m.Rows {
		floats.Mul(m.Row(i), factors)
	}
}

// orthonormal returns an orthonormal basis of what the columns of x add to an
// orthonormal basis. It overwrites x. The second pass takes out the rounding of the first.
func orthonormal(x, basis matrix.Dense) matrix.Dense {
	for range 2 {
		lengths := norms(x)
		scaleColumns(x, func(c int) float64 { return 1 / max(lengths[c], 1e-300) })
		known := matrix.TMul(basis, x)
		floats.Scale(-1, known.Data)
		x.AddMul(basis, known)
		values, mix := eigenpairs(matrix.TMul(x, x))
		rank := 0
		for rank < min(len(values), x.Rows-basis.Cols) && values[rank] > 1e-13 {
			rank++
		}
		mix = mix.Slice(0, mix.Rows, 0, rank)
		scaleColumns(mix, func(c int) float64 { return 1 / math.Sqrt(values[c]) })
		x = matrix.Mul(x, mix)
	}
	return x
}

// eigenpairs decomposes a small matrix, given by its upper triangle. The values fall.
func eigenpairs(upper matrix.Dense) (values []float64, vectors matrix.Dense) {
	if upper.Rows == 0 {
		return nil, upper
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(upper.Rows, dense(upper).RawMatrix().Data), true) {
		panic("diffusion: a value is not finite")
	}
	var columns mat.Dense
	eigen.VectorsTo(&columns)
	values, vectors = eigen.Values(nil), view(&columns)
	slices.Reverse(values)
	for i := range vectors.Rows {
		slices.Reverse(vectors.Row(i))
	}
	return values, vectors
}

// withFixedSigns makes each column's sum of cubes positive, a choice that rounding is unlikely to upset.
func withFixedSigns(m matrix.Dense) matrix.Dense {
	scaleColumns(m, func(c int) float64 {
		var cubes float64
		for i := range m.Rows {
			cubes += m.Row(i)[c] * m.Row(i)[c] * m.Row(i)[c]
		}
		return math.Copysign(1, cubes)
	})
	return m
}
