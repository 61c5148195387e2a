//go:build !linux

package datasets

func newSamples(n int) []float64 { return make([]float64, n) }
