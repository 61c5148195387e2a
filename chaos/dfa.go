package chaos

import "math"

// DFA returns the exponent of detrended fluctuation analysis over some window
// sizes: 0.5 for white noise, and 1.5 for a random walk. It skips the sizes of
// which x does not hold two, and needs two that it does.
func DFA(x []float64, sizes []int) float64 {
	var mean, sum float64
	for _, v := range x {
		mean += v / float64(len(x))
	}
	profile := make([]float64, len(x))
	for i, v := range x {
		sum += v - mean
		profile[i] = sum
	}
	var fit line
	for _, size := range sizes {
		if 2*size > len(x) {
			continue
		}
		var squares float64
		for start := 0; start+size <= len(x); start += size {
			squares += residual(profile[start : start+size])
		}
		fit.add(math.Log(float64(size)), 0.5*math.Log(squares/float64(len(x)/size*size)))
	}
	return fit.slope()
}

// residual returns the sum of squares that a straight line leaves of y.
func residual(y []float64) float64 {
	n := float64(len(y))
	var sum, moment, squares float64
	for i, v := range y {
		v -= y[0]
		sum, moment, squares = sum+v, moment+v*(float64(i)-(n-1)/2), squares+v*v
	}
	return max(squares-sum*sum/n-moment*moment/(n*(n*n-1)/12), 0)
}
