package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Alternative is what a test looks for in its first sample, against the second or against zero.
type Alternative int

// The alternatives.
const (
	TwoSided Alternative = iota
	Greater
	Less
)

// p combines the chances of a statistic at most and at least as large as the one found.
func (a Alternative) p(atMost, atLeast float64) float64 {
	switch a {
	case Greater:
		return atLeast
	case Less:
		return atMost
	}
	return min(2*min(atMost, atLeast), 1)
}

// Test is the outcome of a test of significance.
type Test struct {
	Statistic, P float64
	// Exact is set unless P comes from an approximation for large samples.
	Exact bool
}

// maxExact is the most differences for which [SignedRank] counts all outcomes.
const maxExact = 50

// SignedRank is Wilcoxon's test that differences are symmetric about zero. Its
// statistic is the sum of the positive ones' ranks. Zeros are dropped, and ties
// share their mean rank. Up to 50 differences the test is exact, given the ties;
// beyond, it is the normal approximation without a correction for continuity.
func SignedRank(differences []float64, alternative Alternative) Test {
	differences = slices.DeleteFunc(slices.Clone(differences), func(d float64) bool { return d == 0 })
	if len(differences) == 0 {
		return Test{Statistic: 0, P: math.NaN()}
	}
	sizes := make([]float64, len(differences))
	for i, d := range differences {
		sizes[i] = math.Abs(d)
	}
	ranks, ties := rank(sizes)
	var sum float64
	for i, d := range differences {
		if d > 0 {
			sum += ranks[i]
		}
	}
	n := float64(len(ranks))
	if len(ranks) > maxExact {
		z := (sum - n*(n+1)/4) / math.Sqrt(n*(n+1)*(2*n+1)/24-ties/48)
		return Test{Statistic: sum, P: alternative.p(distuv.UnitNormal.CDF(z), distuv.UnitNormal.CDF(-z))}
	}

	// ways[s] counts the choices of signs whose positive ranks add up to s/2. A
	// float holds each of those counts exactly.
	ways := make([]float64, int(n*(n+1))+1)
	ways[0] = 1
	for _, r := range ranks {
		for s := len(ways) - 1; s >= int(2*r); s-- {
			ways[s] += ways[s-int(2*r)]
		}
	}
	share := func(ways []float64) (total float64) {
		for _, count := range ways {
			total += count
		}
		return total / math.Exp2(n)
	}
	return Test{sum, alternative.p(share(ways[:int(2*sum)+1]), share(ways[int(2*sum):])), true}
}

// RankSum is the test of Wilcoxon, Mann and Whitney that two samples come from
// one distribution, in its normal approximation with corrections for ties and
// continuity. Its statistic is the U of x.
func RankSum(x, y []float64, alternative Alternative) Test {
	ranks, ties := rank(slices.Concat(x, y))
	m, n := float64(len(x)), float64(len(y))
	u := -m * (m + 1) / 2
	for _, r := range ranks[:len(x)] {
		u += r
	}
	sd := math.Sqrt(m * n / 12 * (m + n + 1 - ties/((m+n)*(m+n-1))))
	if !(sd > 0) {
		return Test{Statistic: u, P: math.NaN()}
	}
	return Test{Statistic: u, P: alternative.p(distuv.UnitNormal.CDF((u-m*n/2+0.5)/sd), distuv.UnitNormal.CDF((m*n/2-u+0.5)/sd))}
}

// rank returns ranks from 1, and the sum of t³-t over each t values that tie.
func rank(x []float64) (ranks []float64, ties float64) {
	order := argsort(x)
	ranks = make([]float64, len(x))
	for first, end := 0, 0; first < len(x); first = end {
		for end = first + 1; end < len(x) && x[order[end]] == x[order[first]]; {
			end++
		}
		for _, i := range order[first:end] {
			ranks[i] = float64(first+end+1) / 2
		}
		t := float64(end - first)
		ties += t*t*t - t
	}
	return ranks, ties
}

func argsort(x []float64) []int {
	order := make([]int, len(x))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(x[a], x[b]), a-b) })
	return order
}
