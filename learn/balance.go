package learn

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// The ways to balance classes.
const (
	BalanceNone         = "none"
	BalanceUndersample  = "undersample"
	BalancePerRecording = "per-recording"
	BalanceWeights      = "weights"
)

// Balance says how training makes up for classes of unequal size.
type Balance struct {
	Method string `json:"method"`
	// Ratio is for undersampling. With two or three classes, the largest is
	// cut to Ratio times the first of the others, and those stay whole. With
	// more, every class is cut to Ratio times the smallest. Per recording, it is
	// cut to Ratio times the smallest that occurs in the recording.
	Ratio float64 `json:"ratio,omitempty"`
	// Weights are by class. Without them, weighting gives each class the same total.
	Weights []float64 `json:"weights,omitempty"`
}

// DefaultRatio returns the undersampling ratio of Chung et al. 2021, who let
// NREM keep a tenth more epochs than wake when there are three classes.
func DefaultRatio(classes int) float64 {
	if classes == 3 {
		return 1.1
	}
	return 1
}

// CountClasses returns the number of rows in each class, whatever their weight.
func CountClasses(classes int, recordings []Labelled) []int {
	counts := make([]int, classes)
	for _, recording := range recordings {
		for _, class := range recording.Classes {
			counts[class]++
		}
	}
	return counts
}

// Apply sets the weights of the recordings, in which every class must occur,
// and returns how many rows of each class it kept.
func (b Balance) Apply(classes int, recordings []Labelled, random *rand.Rand) (kept []int) {
	if b.Method != BalancePerRecording {
		return b.draw(classes, recordings, random)
	}
	kept = make([]int, classes)
	for r := range recordings {
		for class, count := range b.draw(classes, recordings[r:r+1], random) {
			kept[class] += count
		}
	}
	return kept
}

func (b Balance) draw(classes int, recordings []Labelled, random *rand.Rand) (kept []int) {
	counts := CountClasses(classes, recordings)
	kept = b.quotas(counts)
	weights := b.classWeights(counts)

	// Taking each row with the chance wanted/unseen draws a uniform sample in one pass.
	wanted, unseen := slices.Clone(kept), counts
	for r := range recordings {
		recording := &recordings[r]
		recording.Weights = make([]float64, len(recording.Classes))
		for i, class := range recording.Classes {
			if random.IntN(unseen[class]) < wanted[class] {
				recording.Weights[i] = weights[class]
				wanted[class]--
			}
			unseen[class]--
		}
	}
	return kept
}

func (b Balance) quotas(counts []int) []int {
	quotas := slices.Clone(counts)
	cut := func(class, reference int) {
		quotas[class] = int(min(float64(counts[class]), max(1, math.Round(b.Ratio*float64(reference)))))
	}
	switch largest := slices.Index(counts, slices.Max(counts)); {
	case b.Method == BalancePerRecording || b.Method == BalanceUndersample && len(counts) > 3:
		smallest := counts[largest]
		for _, count := range counts {
			smallest = min(smallest, cmp.Or(count, smallest))
		}
		for class := range counts {
			cut(class, smallest)
		}
	case b.Method != BalanceUndersample:
	case largest == 0:
		cut(largest, counts[1])
	default:
		cut(largest, counts[0])
	}
	return quotas
}

func (b Balance) classWeights(counts []int) []float64 {
	if b.Weights != nil {
		return b.Weights
	}
	total := 0
	for _, count := range counts {
		total += count
	}
	weights := make([]float64, len(counts))
	for class, count := range counts {
		weights[class] = 1
		if b.Method == BalanceWeights {
			weights[class] = float64(total) / float64(len(counts)*count)
		}
	}
	return weights
}
