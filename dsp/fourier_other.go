//go:build !amd64 || purego

package dsp

func butterflies(x []quad, turns []complex128) { plainButterflies(x, turns) }
