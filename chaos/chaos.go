// Package chaos measures how regular a series is, and how it scales.
//
// A figure that its input leaves undefined is NaN.
package chaos

import "math"

// SampleEntropy returns minus the log of the chance that two stretches of x which
// stay within the tolerance for m samples do so for one more. Where no pair does,
// it returns what one such pair would give, which is the most that x could show.
func SampleEntropy(x []float64, m int, tolerance float64) float64 {
	n := len(x) - m // stretches that have one more sample
	if n < 2 {
		return math.NaN()
	}
	var short, long int
	for lag := 1; lag < n; lag++ {
		run, later := 0, x[lag:]
		for i, v := range later {
			if run++; math.Abs(v-x[i]) > tolerance {
				run = 0
			}
			if run >= m && i < len(later)-1 {
				short++
			}
			if run > m {
				long++
			}
		}
	}
	if long == 0 {
		return math.Log(float64(n) * float64(n-1) / 2)
	}
	return math.Log(float64(short) / float64(long))
}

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
	var count, sx, sy, sxx, sxy float64
	for _, size := range sizes {
		if 2*size > len(x) {
			continue
		}
		var squares float64
		for start := 0; start+size <= len(x); start += size {
			squares += residual(profile[start : start+size])
		}
		u, v := math.Log(float64(size)), 0.5*math.Log(squares/float64(len(x)/size*size))
		count, sx, sy, sxx, sxy = count+1, sx+u, sy+v, sxx+u*u, sxy+u*v
	}
	if count < 2 || math.IsInf(sy, 0) {
		return math.NaN()
	}
	return (count*sxy - sx*sy) / (count*sxx - sx*sx)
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
