package chaos

import (
	"math"
	"slices"
)

// Autocorrelation is the correlation of a series with itself, by lag. It is the
// usual biased estimate, whose sums all have the length of the series as their divisor.
type Autocorrelation struct {
	centred []float64
	squares float64
}

// NewAutocorrelation returns that of x.
func NewAutocorrelation(x []float64) Autocorrelation {
	var sum float64
	for _, v := range x {
		sum += v - x[0]
	}
	a := Autocorrelation{centred: slices.Clone(x)}
	for i, v := range x {
		a.centred[i] = v - x[0] - sum/float64(len(x))
	}
	a.squares = a.products(0)
	return a
}

func (a Autocorrelation) products(lag int) (sum float64) {
	later := a.centred[min(lag, len(a.centred)):]
	for i, v := range a.centred[:len(later)] {
		sum += v * later[i]
	}
	return sum
}

// At returns the autocorrelation at a lag of 0 or more.
func (a Autocorrelation) At(lag int) float64 { return a.products(lag) / a.squares }

// Lag returns the first lag at which it is under 1/e, or most if there is none before.
func (a Autocorrelation) Lag(most int) int {
	lag := 1
	for lag < most && a.At(lag) >= 1/math.E {
		lag++
	}
	return lag
}
