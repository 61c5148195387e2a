package dsp

import "math"

// Resample returns x, sampled at from, at the rate to. Both start at the same
// instant, and x counts as zero beyond its ends. The filter is a sinc of ten
// lobes a side under a Kaiser window, as in SciPy's resample_poly.
func Resample(x []float64, from, to float64) []float64 {
	up, down := fraction(to / from)
	if up == down {
		return append([]float64(nil), x...)
	}
	const lobes, beta = 10, 5
	period := max(up, down)
	half := lobes * period
	taps, sum := make([]float64, half+1), 0.0 // one side of the filter
	for k := range taps {
		t, sinc := float64(k)/float64(period), 1.0
		if k > 0 {
			sinc = math.Sin(math.Pi*t) / (math.Pi * t)
		}
		taps[k] = sinc * besselI0(beta*math.Sqrt(1-t*t/(lobes*lobes)))
		sum += 2 * taps[k]
	}
	gain := float64(up) / (sum - taps[0])

	y := make([]float64, (len(x)*up+down-1)/down)
	for j := range y {
		centre := j * down
		for i := max(centre-half+up-1, 0) / up; i < len(x) && i*up <= centre+half; i++ {
			y[j] += x[i] * taps[max(centre-i*up, i*up-centre)]
		}
		y[j] *= gain
	}
	return y
}

// fraction returns the simplest fraction within 10⁻⁸ of a positive ratio, which
// over a night is under a millisecond.
func fraction(ratio float64) (numerator, denominator int) {
	numerator, denominator, previousNumerator, previousDenominator := 1, 0, 0, 1
	for rest := ratio; denominator == 0 || math.Abs(float64(numerator)/float64(denominator)/ratio-1) > 1e-8; {
		whole := math.Floor(rest + 1e-9)
		numerator, previousNumerator = int(whole)*numerator+previousNumerator, numerator
		denominator, previousDenominator = int(whole)*denominator+previousDenominator, denominator
		rest = 1 / (rest - whole)
	}
	return numerator, denominator
}

func besselI0(x float64) float64 {
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
