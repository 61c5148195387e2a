package eeg

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/sleepfold/sleepfold/features/internal/channel"
	"github.com/sleepfold/sleepfold/internal/parallel"
)

// wave is a stretch of samples of one sign.
type wave struct {
	start, end, peak int
	height           float64
	taken            bool
}

func halfWaves(x []float64) (waves []wave) {
	for i, v := range x {
		if i == 0 || (v < 0) != (x[i-1] < 0) {
			waves = append(waves, wave{start: i, peak: i})
		}
		w := &waves[len(waves)-1]
		if w.end = i + 1; math.Abs(v) > w.height {
			w.peak, w.height = i, math.Abs(v)
		}
	}
	return waves
}

// candidate is a peak, with the samples that the event around it would cover.
type candidate struct{ peak, start, end int }

// candidates returns the highest peaks of each epoch, in order of time. Each takes in the half-waves
// next to it for as long as they are half as high, up to half a window in all. None overlaps another.
func (p *kComplex) candidates(s *channel.Signal, epochs int) [][]candidate {
	waves, found := halfWaves(s.Samples), make([][]candidate, epochs)
	order := parallel.Indexes(waves)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(waves[b].height, waves[a].height) })
	longest, apart := s.Count(p.Window/2), s.Count(p.Separation)
	for _, k := range order {
		w := waves[k]
		epoch := sort.Search(epochs, func(epoch int) bool { return w.peak < s.Start(epoch+1) })
		near := func(c candidate) bool { return max(c.peak-w.peak, w.peak-c.peak) < apart }
		if w.taken || w.height == 0 || len(found[epoch]) == p.Peaks ||
			slices.ContainsFunc(found[max(epoch-1, 0):min(epoch+2, epochs)], func(own []candidate) bool { return slices.ContainsFunc(own, near) }) {
			continue
		}
		free := func(k int) float64 {
			if k < 0 || k == len(waves) || waves[k].taken {
				return 0
			}
			return waves[k].height
		}
		first, last := k, k
		for waves[k].taken = true; max(free(first-1), free(last+1)) >= w.height/2 && waves[last].end-waves[first].start < longest; {
			if free(first-1) > free(last+1) {
				first--
			} else {
				last++
			}
			waves[first].taken, waves[last].taken = true, true
		}
		found[epoch] = append(found[epoch], candidate{w.peak, waves[first].start, waves[last].end})
	}
	for _, own := range found {
		slices.SortFunc(own, func(a, b candidate) int { return a.peak - b.peak })
	}
	return found
}
