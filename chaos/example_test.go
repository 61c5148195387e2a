package chaos_test

import (
	"fmt"

	"github.com/sleepfold/sleepfold/chaos"
)

// One coordinate of Hénon's map is enough to measure its attractor.
func Example() {
	x := []float64{0.1, 0.1}
	for i := range 3000 {
		x = append(x, 1-1.4*x[i+1]*x[i+1]+0.3*x[i])
	}
	points, _ := chaos.LagMap(x, 2, 1, len(x))
	fmt.Printf("%.1f\n", chaos.CorrelationDimension(points, 0, 0.001, 0.05))
	// Output: 1.2
}
