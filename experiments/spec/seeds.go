package spec

import (
	"math"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
)

// decodeSeeds reads a number, a range such as 1..20, or a list of those.
func decodeSeeds(n *config.Node, limit Limit) ([]int64, error) {
	if n == nil {
		return []int64{1}, nil
	}
	var seeds []int64
	seen := map[int64]bool{}
	for _, item := range n.Elements() {
		first, last, ok := parseRange(item.Text)
		if !ok {
			return nil, item.Errorf("%q is no seed; write a whole number from 0 to %d, a rising range such as 1..20, or a list of those",
				item, uint32(math.MaxUint32))
		}
		if err := limit.Check(len(seeds)+int(last-first+1), "the seeds alone"); err != nil {
			return nil, item.Wrap(err)
		}
		for seed := first; seed <= last; seed++ {
			if seen[seed] {
				return nil, item.Errorf("the seed %d is given twice; list it once", seed)
			}
			seen[seed], seeds = true, append(seeds, seed)
		}
	}
	if len(seeds) == 0 {
		return nil, n.Errorf("seeds is empty; give at least one")
	}
	return seeds, nil
}

func parseRange(text string) (first, last int64, ok bool) {
	from, to, isRange := strings.Cut(text, "..")
	if !isRange {
		to = from
	}
	low, lowErr := strconv.ParseUint(strings.TrimSpace(from), 10, 32)
	high, highErr := strconv.ParseUint(strings.TrimSpace(to), 10, 32)
	return int64(low), int64(high), lowErr == nil && highErr == nil && low <= high
}
