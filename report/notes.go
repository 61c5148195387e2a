package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/prose"
)

// design says what the table's models were trained on.
func (t table) design() string {
	v := t.variant.Validation
	if n := v.Nearest; n != nil {
		t.variant.Validation.Nearest = nil
		return fmt.Sprintf("%s, using only the %d nearest in %s", t.design(), n.Subjects, n.Attribute)
	}
	switch v.Scheme {
	case spec.CrossDatabase:
		return "trained on " + t.trained
	case spec.LeaveOneDatabaseOut:
		return "each dataset scored by a model trained on the others"
	case spec.KFold:
		return fmt.Sprintf("%d folds by subject", v.Folds)
	}
	return "each subject scored by a model trained on the others"
}

// method says how the table's figures were averaged.
func (t table) method(over Unit) string {
	seeds := t.seeds()
	switch {
	case over == Seeds:
		return "Mean ± SD over seeds, with the epochs of all recordings pooled"
	case len(seeds) == 1:
		return fmt.Sprintf("Mean ± SD over %s, seed %d", over, seeds[0])
	}
	return fmt.Sprintf("Mean ± SD over %s, each averaged over %d seeds", over, len(seeds))
}

var ownScales = map[string]string{spec.NormalizePerRecording: "mean and SD", spec.NormalizeRobust: "median and interquartile range"}

const ownNote = "* Scored on its own training set."

// caveats marks what the design lets a model know about its test data, and
// data that is not real.
func (t table) caveats(record *experiments.Record) []string {
	var notes []string
	if note := SimulatedNote([]spec.Variant{t.variant}); note != "" {
		notes = append(notes, note)
	}
	if t.trained != "" {
		notes = append(notes, ownNote)
	}
	variant := t.variant
	for _, fit := range t.fits {
		if scale, ok := ownScales[record.Spec.Variants[fit.Variant].Normalize]; ok {
			notes = appendNew(notes, "Each recording, test ones too, is normalised by its own "+scale+".")
		}
		treatment := record.Spec.Variants[fit.Variant].Treatment
		if treatment.Embedding != nil {
			notes = appendNew(notes, "Unlabelled test epochs enter the embedding, together with the training epochs.")
		}
		if treatment.TrimWake != nil {
			notes = appendNew(notes, fmt.Sprintf("Each recording, test ones too, is trimmed to %g minutes around the expert's first and last sleep.", *treatment.TrimWake))
		}
	}
	if events := variant.Treatment.Events; events != nil {
		notes = append(notes, fmt.Sprintf("Only epochs that the expert scored %s are searched. Figures are of candidates, unless they say event.", strings.Trim(fmt.Sprint(variant.Labels.Classes[0].Stages), "[]")),
			fmt.Sprintf("A candidate meets a mark if they share %g of their union. A mark that none meets is a missed event.", events.Overlap))
	} else if omitted := variant.Labels.Classes.Omitted(); len(omitted) > 0 {
		notes = append(notes, fmt.Sprintf("Under %s, epochs scored %s are removed first, by their true stage.",
			variant.Labels.Name, strings.Trim(fmt.Sprint(omitted), "[]")))
	}
	return notes
}

// SimulatedNote returns the warning that must go with any figure of these
// variants, or nothing if all their data is real.
func SimulatedNote(variants []spec.Variant) string {
	var names []string
	for _, variant := range variants {
		for _, dataset := range variant.Datasets {
			if dataset.Simulated && variant.Validation.Uses(dataset.Name) {
				names = appendNew(names, dataset.Name)
			}
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "SIMULATED data, whose scores prove nothing about a method: " + strings.Join(names, ", ") + "."
}

// losses counts the recordings and epochs that are not in the table.
func (t table) losses(record *experiments.Record) []string {
	var notes, leftOut []string
	for _, c := range t.columns {
		if c.leftOut > 0 {
			leftOut = append(leftOut, fmt.Sprintf("%d in %s", c.leftOut, strings.Replace(c.name(), "*", "", 1)))
		}
	}
	if len(leftOut) > 0 {
		notes = append(notes, "Recordings left out for lacking a class: "+strings.Join(leftOut, ", ")+".")
	}
	for _, c := range t.columns {
		if e, seeds := c.events, len(t.seeds()); e != nil && len(t.missing) == 0 {
			notes = append(notes, fmt.Sprintf("Marks in %s: %d count, of which %d meet one of %d candidates; %d lie outside the searched epochs.",
				strings.Replace(c.name(), "*", "", 1), e.Marked/seeds, e.Covered/seeds, c.confusion.Total()/seeds, e.Elsewhere/seeds))
		}
	}
	notes = append(notes, record.DescribeSkipped()...)

	var losses []experiments.Loss
	used, filtered := 0, 0
	for _, covered := range t.coverage(record) {
		used, filtered = used+covered.Used, filtered+covered.Filtered
		for _, loss := range covered.Dropped {
			losses = experiments.AddLoss(losses, loss)
		}
	}
	slices.SortStableFunc(losses, func(a, b experiments.Loss) int { return cmp.Compare(b.Epochs, a.Epochs) })
	notes = append(notes, fmt.Sprintf("Epochs: %d used", used))
	if filtered > 0 {
		notes = append(notes, fmt.Sprintf("        %d of them fail train_filter, so are tested but never trained on", filtered))
	}
	for _, loss := range losses {
		notes = append(notes, fmt.Sprintf("        %d dropped, %s", loss.Epochs, loss.Reason))
	}
	return notes
}

// coverage accounts for each test recording, as the first fit to score it saw it.
func (t table) coverage(record *experiments.Record) (covered []experiments.EpochsCovered) {
	seen := map[int]bool{}
	for _, fit := range t.fits {
		group := slices.IndexFunc(record.Coverage, func(c experiments.Coverage) bool {
			_, found := slices.BinarySearch(c.Variants, fit.Variant)
			return found
		})
		for _, recording := range record.Coverage[max(group, 0)].Recordings {
			if _, tested := slices.BinarySearch(record.Folds[fit.Fold].Test, recording.Recording); tested && !seen[recording.Recording] {
				seen[recording.Recording], covered = true, append(covered, recording)
			}
		}
	}
	return covered
}

// gaps names the fits that the table lacks.
func (t table) gaps(record *experiments.Record) string {
	names := make([]string, len(t.missing))
	for i, fit := range t.missing {
		names[i] = fmt.Sprintf("seed %d, fold %d", fit.Seed, record.Folds[fit.Fold].Number)
	}
	return fmt.Sprintf("MISSING from this table: %d of %d fits (%s).", len(t.missing), len(t.missing)+len(t.fits), prose.Abridge(names, "; ", 5))
}

// incompleteNote returns the warning that must go with any figure of a run in
// which tasks failed, or nothing.
func incompleteNote(record *experiments.Record) string {
	failures := record.Failures()
	if len(failures) == 0 {
		return ""
	}
	note := fmt.Sprintf("INCOMPLETE: %d of %d tasks failed, and their results are missing. The first was %s: %s",
		len(failures), len(record.Tasks), failures[0].Title, record.Redacted(failures[0].Cause()))
	if record.Spec.Select != nil {
		note += "\nA variant whose inner fits failed could not be picked."
	}
	return note
}
