//go:build !purego

package matrix

import "golang.org/x/sys/cpu"

var hasKernel = cpu.X86.HasAVX2

// kernel adds to the block at c the product of its rows of a and its columns of b, n deep.
//
//go:noescape
func kernel(c *float64, cStride int, a *float64, down, across int, b *float64, bStride, n int)

// widen converts n values, a positive multiple of Lanes.
//
//go:noescape
func widen(dst *float64, src *float32, n int)
