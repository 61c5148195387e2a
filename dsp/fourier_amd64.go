//go:build !purego

package dsp

import "golang.org/x/sys/cpu"

func butterflies(x []quad, turns []complex128) {
	if cpu.X86.HasAVX2 {
		vectorButterflies(x, turns)
	} else {
		plainButterflies(x, turns)
	}
}

// vectorButterflies needs len(x) to be a positive multiple of 2·len(turns).
//
//go:noescape
func vectorButterflies(x []quad, turns []complex128)
