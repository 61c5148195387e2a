package chaos

import (
	"math"
	"slices"
)

// Information is the mutual information of a series with itself, by lag, from a histogram.
type Information struct {
	symbols []uint8
	bins    int
}

// NewInformation returns that of x, whose range it divides into equal bins.
// It panics unless there are 2 to 256.
func NewInformation(x []float64, bins int) Information {
	if bins < 2 || bins > 256 {
		panic("chaos: there must be 2 to 256 bins")
	}
	m := Information{make([]uint8, len(x)), bins}
	if len(x) == 0 {
		return m
	}
	if low, high := slices.Min(x), slices.Max(x); low < high {
		for i, v := range x {
			m.symbols[i] = uint8(min(int((v-low)/(high-low)*float64(bins)), bins-1))
		}
	}
	return m
}

// At returns the mutual information, in nats, at a lag of 0 or more.
func (m Information) At(lag int) float64 {
	if lag >= len(m.symbols) {
		return math.NaN()
	}
	later, joint := m.symbols[lag:], make([]int, m.bins*m.bins)
	for i, symbol := range later {
		joint[int(m.symbols[i])*m.bins+int(symbol)]++
	}
	first, second := make([]int, m.bins), make([]int, m.bins)
	for cell, count := range joint {
		first[cell/m.bins] += count
		second[cell%m.bins] += count
	}
	return entropy(first, len(later)) + entropy(second, len(later)) - entropy(joint, len(later))
}

func entropy(counts []int, total int) (nats float64) {
	for _, count := range counts {
		if share := float64(count) / float64(total); count > 0 {
			nats -= share * math.Log(share)
		}
	}
	return nats
}

// Lag returns the lag of its first local minimum, or most if there is none before.
func (m Information) Lag(most int) int {
	lag := 1
	for here := m.At(lag); lag < most; lag++ {
		next := m.At(lag + 1)
		if !(next < here) {
			break
		}
		here = next
	}
	return lag
}
