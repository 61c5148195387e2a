package stats

import (
	"math"
	"slices"
)

// AUC returns the area under the ROC curve: the chance that a positive sample
// scores above a negative one, a tie counting half. It needs one of each, and
// sorts both slices in place.
func AUC(positive, negative []float64) float64 {
	slices.Sort(positive)
	slices.Sort(negative)
	var below, notAbove int
	var halves int64
	for _, score := range positive {
		for below < len(negative) && negative[below] < score {
			below++
		}
		for notAbove < len(negative) && negative[notAbove] <= score {
			notAbove++
		}
		halves += int64(below + notAbove)
	}
	return float64(halves) / (2 * float64(len(positive)) * float64(len(negative)))
}

// Sides returns the scores of the samples that belong to class k, and those of the rest.
func Sides(truth []int, scores []float64, k int) (positive, negative []float64) {
	both, p, n := make([]float64, len(truth)), 0, len(truth)
	for i, class := range truth {
		if class == k {
			both[p], p = scores[i], p+1
		} else {
			both[n-1], n = scores[i], n-1
		}
	}
	return both[:p:p], both[p:]
}

// MacroAUC returns the mean AUC of each class against the rest, where sample i
// belongs to class truth[i] and scores[k][i] is its score for class k. With two
// classes it is the AUC of the first. It needs every class present.
func MacroAUC(truth []int, scores [][]float64) float64 {
	if len(scores) == 2 {
		scores = scores[:1]
	}
	var sum float64
	for k, column := range scores {
		sum += AUC(Sides(truth, column, k))
	}
	return sum / float64(len(scores))
}

// ROC returns the corners of the ROC curve from (0, 0) to (1, 1), one for each
// distinct score. It needs a sample of each kind, and sorts both slices in place.
func ROC(positive, negative []float64) (falsePositive, truePositive []float64) {
	slices.Sort(positive)
	slices.Sort(negative)
	p, n := len(positive), len(negative) // those below the threshold
	for {
		falsePositive = append(falsePositive, ratio(len(negative)-n, len(negative)))
		truePositive = append(truePositive, ratio(len(positive)-p, len(positive)))
		if p == 0 && n == 0 {
			return falsePositive, truePositive
		}
		threshold := math.Inf(-1)
		if p > 0 {
			threshold = positive[p-1]
		}
		if n > 0 {
			threshold = max(threshold, negative[n-1])
		}
		p, _ = slices.BinarySearch(positive[:p], threshold)
		n, _ = slices.BinarySearch(negative[:n], threshold)
	}
}
