package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
)

// WritePicks writes CSV with the inner score of each variant that select could
// have picked for a seed and fold.
func WritePicks(w io.Writer, record *experiments.Record) error {
	out := csv.NewWriter(w)
	_ = out.Write(append(slices.Clone(record.Spec.Swept), "train", "seed", "fold", "inner_"+record.Spec.Select.Metric, "picked"))
	for _, contest := range record.Contests {
		for _, pick := range contest.Picks {
			for c, candidate := range pick.Candidates {
				fit := record.Fits[candidate.Fit]
				fold := record.Folds[fit.Fold]
				_ = out.Write(append(slices.Clone(record.Spec.Variants[fit.Variant].Values), strings.Join(datasetNames(record, fold.Train), "+"),
					strconv.FormatInt(fit.Seed, 10), strconv.Itoa(fold.Number), number(float64(candidate.Score)), strconv.FormatBool(c == pick.Chosen)))
			}
		}
	}
	out.Flush()
	return out.Error()
}

// selectionNotes say how the scores of a run's variants may be read.
func selectionNotes(record *experiments.Record) (notes []string) {
	if s := record.Spec.Select; s != nil {
		notes = append(notes, fmt.Sprintf("For each seed and fold, %s was picked by the mean %s in %d inner folds of the training subjects. No test subject took part.",
			strings.Join(s.Among, ", "), s.Metric, s.Folds))
	}
	if keys := record.Spec.Rivalry(); len(keys) > 0 {
		notes = append(notes, fmt.Sprintf("These are test scores, so the best of them is optimistic. For an honest score of a tuned %s, use select.", strings.Join(keys, ", ")))
	}
	return notes
}

// picked counts the variants that select picked for a table, the commonest first.
func (t table) picked(record *experiments.Record) string {
	counts := map[int]int{}
	for _, fit := range t.fits {
		counts[fit.Variant]++
	}
	var picks []string
	for _, variant := range slices.SortedFunc(maps.Keys(counts), func(a, b int) int { return cmp.Or(counts[b]-counts[a], a-b) }) {
		var values []string
		for k, value := range t.values {
			if value == experiments.Selected {
				values = append(values, record.Spec.Swept[k]+"="+record.Spec.Variants[variant].Values[k])
			}
		}
		picks = append(picks, fmt.Sprintf("%s ×%d", strings.Join(values, " "), counts[variant]))
	}
	return abridge(picks, 5)
}

func abridge(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s; and %d more", strings.Join(items[:most], "; "), len(items)-most)
	}
	return strings.Join(items, "; ")
}
