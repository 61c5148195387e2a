package diffusion

import (
	"context"
	"math"

	"github.com/sleepfold/sleepfold/internal/matrix"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Map returns the diffusion map: for the largest eigenvalues λ of the walk D⁻¹W
// after the first, so many of them, the columns |λ|^time·φ. Each right eigenvector
// φ has variance 1 under the walk's stationary distribution. It panics unless
// there are more points than coordinates.
func (k *Kernel) Map(ctx context.Context, coordinates int, time float64) (*mat.Dense, error) {
	values, vectors, err := largest(ctx, k.n, coordinates, func(x matrix.Dense) matrix.Dense {
		product := scaled(k.times(ctx, scaled(x, k.degrees, -0.5)), k.degrees, -0.5)
		removeStationary(product, x, k.degrees, 2) // to -1, below all the rest
		return product
	})
	if err != nil {
		return nil, err
	}
	modes := toModes(vectors, k.degrees)
	scaleColumns(modes, func(c int) float64 { return math.Pow(math.Abs(values[c]), time) })
	return dense(modes), nil
}

// scaled returns x with each row times a power of its degree.
func scaled(x matrix.Dense, degrees []float64, power float64) matrix.Dense {
	y := matrix.New(x.Rows, x.Cols)
	for i, degree := range degrees {
		floats.ScaleTo(y.Row(i), math.Pow(degree, power), x.Row(i))
	}
	return y
}

// removeStationary lowers by shift the eigenvalue 1, whose vector is the root of the degrees.
func removeStationary(product, x matrix.Dense, degrees []float64, shift float64) {
	unit, total := matrix.New(len(degrees), 1), floats.Sum(degrees)
	for i, degree := range degrees {
		unit.Data[i] = math.Sqrt(degree / total)
	}
	along := matrix.TMul(unit, x)
	floats.Scale(-shift, along.Data)
	product.AddMul(unit, along)
}

// toModes turns eigenvectors of the symmetric form of a walk into the walk's own.
func toModes(vectors matrix.Dense, degrees []float64) matrix.Dense {
	modes := scaled(vectors, degrees, -0.5)
	floats.Scale(math.Sqrt(floats.Sum(degrees)), modes.Data)
	return modes
}

// CommonMetric returns the distances of alternating diffusion, after Lederman and
// Talmon: those between the rows of the product of two sensors' walks. They
// follow what both sensors see, and ignore what only one does.
//
// The rows are projected on about their rank leading principal axes, which can
// only shorten a distance. That is exact if rank is the number of points.
func CommonMetric(ctx context.Context, x, y *Kernel, rank int) (Metric, error) {
	rows := func(axes matrix.Dense) matrix.Dense {
		return centred(scaled(x.times(ctx, scaled(y.times(ctx, axes), y.degrees, -1)), x.degrees, -1))
	}
	columns := func(weights matrix.Dense) matrix.Dense {
		return y.times(ctx, scaled(x.times(ctx, scaled(weights, x.degrees, -1)), y.degrees, -1))
	}
	none := matrix.New(x.n, 0)
	projected := centred(noise(x.n, min(rank, x.n)))
	for range 2 { // the second pass sharpens the axes that noise has found
		projected = rows(orthonormal(columns(orthonormal(projected, none)), none))
	}
	return euclidean(projected), ctx.Err()
}

// CoCluster returns twice so many coordinates for each point: the slowest modes of
// a walk between two copies of the points with the affinities WxWy, first on the
// side of x and then on that of y. Each has variance 1 as in [Kernel.Map].
func CoCluster(ctx context.Context, x, y *Kernel, coordinates int) (*mat.Dense, error) {
	column := func(values []float64) matrix.Dense { return matrix.Dense{Rows: x.n, Cols: 1, Stride: 1, Data: values} }
	ofX, ofY := x.times(ctx, column(y.degrees)).Data, y.times(ctx, column(x.degrees)).Data
	toY := func(v matrix.Dense) matrix.Dense {
		return scaled(y.times(ctx, x.times(ctx, scaled(v, ofX, -0.5))), ofY, -0.5)
	}
	toX := func(v matrix.Dense) matrix.Dense {
		return scaled(x.times(ctx, y.times(ctx, scaled(v, ofY, -0.5))), ofX, -0.5)
	}
	// The modes are the singular vectors of toY.
	_, left, err := largest(ctx, x.n, coordinates, func(v matrix.Dense) matrix.Dense {
		product := toX(toY(v))
		removeStationary(product, v, ofX, 1)
		return product
	})
	if err != nil {
		return nil, err
	}
	right := toY(left)
	lengths := norms(right)
	scaleColumns(right, func(c int) float64 { return 1 / max(lengths[c], 1e-300) })
	both := matrix.New(x.n, 2*coordinates)
	both.Slice(0, x.n, 0, coordinates).Copy(toModes(left, ofX))
	both.Slice(0, x.n, coordinates, 2*coordinates).Copy(toModes(right, ofY))
	return dense(both), ctx.Err()
}
