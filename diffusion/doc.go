// Package diffusion embeds points by the slow modes of a random walk among them:
// the diffusion map of Coifman and Lafon, and for two sensors alternating
// diffusion and co-clustering.
//
// Points are the rows of a matrix. A [Metric] gives their distances, a [Kernel]
// their affinities, and [Kernel.Map], [CommonMetric] and [CoCluster] the rest.
// A kernel of n points takes 2n² bytes, and nothing takes time n³.
//
// Work is shared among the cores that [Cores] allows, with the same bits on any
// number. A function that takes a context returns soon after it is done.
package diffusion

import (
	"context"

	"github.com/sleepfold/sleepfold/internal/matrix"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"gonum.org/v1/gonum/mat"
)

type coresKey struct{}

// Cores returns a context under which this package keeps n cores busy, and not one.
func Cores(ctx context.Context, n int) context.Context { return context.WithValue(ctx, coresKey{}, n) }

// each calls do with 0 to n-1, unless ctx is done first.
func each(ctx context.Context, n int, do func(i int)) error {
	cores, _ := ctx.Value(coresKey{}).(int)
	parallel.NewCrew(max(cores, 1)).Each(n, func(i int) {
		if ctx.Err() == nil {
			do(i)
		}
	})
	return ctx.Err()
}

func view(m *mat.Dense) matrix.Dense {
	raw := m.RawMatrix()
	return matrix.Dense{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Stride, Data: raw.Data}
}

func dense(m matrix.Dense) *mat.Dense {
	own := matrix.New(m.Rows, m.Cols)
	own.Copy(m)
	return mat.NewDense(m.Rows, m.Cols, own.Data)
}
