package topology

import "math"

// Sublevel appends to dst the H0 diagram of the sub-level sets of the series x
// and returns the result. A bar is born at a local minimum and dies at the
// local maximum that joins it to a deeper one. The values must be finite.
//
// It takes time linear in len(x).
func Sublevel(dst Diagram, x []float64) Diagram {
	if len(x) == 0 {
		return dst
	}
	// A basin is a component to the left of the sweep, and wall the height at
	// which it spills to the right. Walls fall toward the top of the stack.
	type basin struct{ floor, wall float64 }
	stack := make([]basin, 0, 64)
	floor := x[0]

	flood := func(level float64) {
		for len(stack) > 0 && stack[len(stack)-1].wall <= level {
			left := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			dst = dst.with(max(left.floor, floor), left.wall)
			floor = min(left.floor, floor)
		}
	}
	for i := 1; i < len(x); i++ {
		wall := max(x[i-1], x[i])
		flood(wall)
		stack = append(stack, basin{floor, wall})
		floor = x[i]
	}
	flood(math.Inf(1))
	return dst
}
