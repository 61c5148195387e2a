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
