package diffusion_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sleepfold/sleepfold/diffusion"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// The first coordinate of a diffusion map runs along a curve, however that is coiled.
func Example() {
	const n = 400
	helix, along := mat.NewDense(n, 3, nil), make([]float64, n)
	for i := range along {
		along[i] = float64(i) / 30
		helix.SetRow(i, []float64{math.Cos(along[i]), math.Sin(along[i]), along[i] / 5})
	}
	kernel, err := diffusion.NewKernel(context.Background(), diffusion.Euclidean(helix), 0.05)
	if err != nil {
		log.Fatal(err)
	}
	embedded, err := kernel.Map(context.Background(), 1, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", math.Abs(stat.Correlation(along, mat.Col(nil, 0, embedded), nil)))
	// Output: 0.99
}
