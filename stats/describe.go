package stats

import "math"

// Moments describes the location, spread and shape of a sample.
type Moments struct {
	Mean     float64
	SD       float64 // with divisor n-1
	Skewness float64 // m₃/m₂^1.5, without a correction for bias
	Kurtosis float64 // m₄/m₂², which is 3 for the normal distribution
}

// Describe returns the moments of x. The SD needs two values, and skewness
// and kurtosis need two that differ.
func Describe(x []float64) Moments {
	nan := math.NaN()
	if len(x) == 0 {
		return Moments{nan, nan, nan, nan}
	}
	// Measuring from the first value makes the spread of a constant sample exactly zero.
	n := float64(len(x))
	var offset float64
	for _, v := range x {
		offset += v - x[0]
	}
	mean := x[0] + offset/n
	var s2, s3, s4 float64
	for _, v := range x {
		d := v - mean
		s2 += d * d
		s3 += d * d * d
		s4 += d * d * d * d
	}
	m2 := s2 / n
	return Moments{
		Mean:     mean,
		SD:       math.Sqrt(s2 / (n - 1)),
		Skewness: s3 / n / (m2 * math.Sqrt(m2)),
		Kurtosis: s4 / n / (m2 * m2),
	}
}

// Quantile returns the p-quantile of a sample sorted in increasing order. The
// i-th of n values stands at (i-½)/n, with straight lines between: MATLAB's
// rule, type 5 in R and "hazen" in NumPy.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	n := float64(len(sorted))
	whole, fraction := math.Modf(min(max(p*n-0.5, 0), n-1))
	i := int(whole)
	if fraction == 0 {
		return sorted[i]
	}
	return sorted[i] + fraction*(sorted[i+1]-sorted[i])
}

// ShareEntropy returns the entropy, in nats, of the absolute values of x taken
// as shares of their sum. It is undefined if that sum is zero.
func ShareEntropy(x []float64) float64 {
	var total, entropy float64
	for _, v := range x {
		total += math.Abs(v)
	}
	if total == 0 {
		return math.NaN()
	}
	for _, v := range x {
		if share := math.Abs(v) / total; share != 0 {
			entropy -= share * math.Log(share)
		}
	}
	return entropy
}
