package hmm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Viterbi returns the likeliest states of a hidden Markov model behind some
// symbols. start[k] is the chance that the first state is k, transitions[k][l]
// that l follows k, and emissions[k][s] that k shows s. It adds logarithms, so no length underflows.
func Viterbi(start []float64, transitions, emissions [][]float64, symbols []int) []int {
	path, states := make([]int, len(symbols)), len(start)
	if len(symbols) == 0 {
		return path
	}
	best, next, reach := make([]float64, states), make([]float64, states), make([]float64, states)
	cameFrom := make([]int, len(symbols)*states)
	for k := range best {
		best[k] = math.Log(start[k]) + math.Log(emissions[k][symbols[0]])
	}
	for t := 1; t < len(symbols); t++ {
		for l := range states {
			for k := range reach {
				reach[k] = best[k] + math.Log(transitions[k][l])
			}
			from := floats.MaxIdx(reach)
			cameFrom[t*states+l], next[l] = from, reach[from]+math.Log(emissions[l][symbols[t]])
		}
		best, next = next, best
	}
	for t, state := len(path)-1, floats.MaxIdx(best); t >= 0; t-- {
		path[t], state = state, cameFrom[t*states+state]
	}
	return path
}
