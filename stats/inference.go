package stats

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// VarianceRatio is the F test that two independent normal samples have the
// same variance. Its statistic is the variance of x over that of y.
func VarianceRatio(x, y []float64, alternative Alternative) Test {
	ratio := math.Pow(Describe(x).SD/Describe(y).SD, 2)
	if math.IsNaN(ratio) || math.IsInf(ratio, 0) || ratio == 0 {
		return Test{Statistic: math.NaN(), P: math.NaN()}
	}
	m, n := float64(len(x)-1), float64(len(y)-1)
	// The upper tail by symmetry, since one minus the lower would round to zero.
	return Test{ratio, alternative.p(distuv.F{D1: m, D2: n}.CDF(ratio), distuv.F{D1: n, D2: m}.CDF(1/ratio)), true}
}

// Estimate is a figure with its confidence interval.
type Estimate struct{ Value, Low, High float64 }

// MeanInterval returns the mean with Student's interval at a level such as 0.95.
func MeanInterval(x []float64, level float64) Estimate {
	moments, n := Describe(x), float64(len(x))
	if n < 2 {
		return Estimate{moments.Mean, math.NaN(), math.NaN()}
	}
	margin := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+level)/2) * moments.SD / math.Sqrt(n)
	return Estimate{moments.Mean, moments.Mean - margin, moments.Mean + margin}
}

// CohensD returns the mean of paired differences over their SD, with the
// interval that the noncentral t distribution gives.
func CohensD(differences []float64, level float64) Estimate {
	moments, n := Describe(differences), float64(len(differences))
	if !(moments.SD > 0) {
		return Estimate{math.NaN(), math.NaN(), math.NaN()}
	}
	d := moments.Mean / moments.SD
	// T is (Z + δ)/S, so its distribution function is the mean of Φ(tS - δ) over S.
	// That sum stays accurate for any δ, where the usual series does not.
	const steps = 2000
	t, nu := d*math.Sqrt(n), n-1
	low := max(1-10/math.Sqrt(2*nu), 0)
	width := (1 + 10/math.Sqrt(2*nu) - low) / steps
	cdf := func(delta float64) float64 {
		var sum, total float64
		for i := range steps {
			s := low + (float64(i)+0.5)*width
			density := math.Exp((nu-1)*math.Log(s) - nu*(s*s-1)/2)
			sum, total = sum+density*distuv.UnitNormal.CDF(t*s-delta), total+density
		}
		return sum / total
	}
	solve := func(p float64) float64 {
		below, above := -10*math.Abs(t)-10, 10*math.Abs(t)+10
		for range 50 {
			if middle := (below + above) / 2; cdf(middle) > p {
				below = middle
			} else {
				above = middle
			}
		}
		return below / math.Sqrt(n)
	}
	return Estimate{d, solve((1 + level) / 2), solve((1 - level) / 2)}
}

// BootstrapMean returns the mean with the percentile interval of the means of
// resamples. It needs two values.
func BootstrapMean(x []float64, level float64, resamples int, random *rand.Rand) Estimate {
	if len(x) < 2 {
		return Estimate{Describe(x).Mean, math.NaN(), math.NaN()}
	}
	means := make([]float64, resamples)
	for r := range means {
		for range x {
			means[r] += x[random.IntN(len(x))]
		}
		means[r] /= float64(len(x))
	}
	slices.Sort(means)
	return Estimate{Describe(x).Mean, Quantile(means, (1-level)/2), Quantile(means, (1+level)/2)}
}

// Bonferroni returns p values adjusted for their number. NaNs stay, and do not count.
func Bonferroni(p []float64) []float64 {
	adjusted, tests := slices.Clone(p), len(Defined(p))
	for i := range adjusted {
		adjusted[i] = min(p[i]*float64(tests), 1)
	}
	return adjusted
}

// Holm is like [Bonferroni] for Holm's method, which is as safe and never stricter.
func Holm(p []float64) []float64 {
	adjusted, floor := slices.Clone(p), 0.0
	for place, i := range argsort(p) {
		if !math.IsNaN(p[i]) { // NaNs sort first
			floor = max(floor, min(p[i]*float64(len(p)-place), 1))
			adjusted[i] = floor
		}
	}
	return adjusted
}

// Defined returns a copy of x without its NaNs.
func Defined(x []float64) []float64 { return slices.DeleteFunc(slices.Clone(x), math.IsNaN) }
