package topology_test

import (
	"fmt"

	"github.com/sleepfold/sleepfold/topology"
)

func ExampleRips_Cloud() {
	var rips topology.Rips
	h0, h1 := rips.Cloud([][]float64{{0, 0}, {3, 0}, {3, 4}, {0, 4}})
	fmt.Println(h0, h1)
	// Output: [{0 3} {0 3} {0 4}] [{4 5}]
}

func ExampleSublevel() {
	fmt.Println(topology.Sublevel(nil, []float64{1, 5, 2, 7, 0}))
	// Output: [{2 5} {1 7}]
}
