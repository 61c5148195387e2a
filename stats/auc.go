package stats

import "slices"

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

// MacroAUC returns the mean AUC of each class against the rest, where sample i
// belongs to class truth[i] and scores[k][i] is its score for class k. With two
// classes it is the AUC of the first. It needs every class present.
func MacroAUC(truth []int, scores [][]float64) float64 {
	if len(scores) == 2 {
		scores = scores[:1]
	}
	var sum float64
	positive, negative := make([]float64, 0, len(truth)), make([]float64, 0, len(truth))
	for k, column := range scores {
		positive, negative = positive[:0], negative[:0]
		for i, class := range truth {
			if class == k {
				positive = append(positive, column[i])
			} else {
				negative = append(negative, column[i])
			}
		}
		sum += AUC(positive, negative)
	}
	return sum / float64(len(scores))
}
