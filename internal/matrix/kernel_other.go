//go:build !amd64 || purego

package matrix

var hasKernel = false

func kernel(*float64, int, *float64, int, int, *float64, int, int) { panic("matrix: no kernel") }

func widen(*float64, *float32, int) { panic("matrix: no kernel") }
