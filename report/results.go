package report

import (
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

// WriteResults writes CSV with a row for each variant, seed, fold and test
// recording; under select, only for the variant that was picked. An undefined
// figure is an empty cell, and a fit that failed has no rows.
func WriteResults(ctx context.Context, w io.Writer, s *store.Store, record *experiments.Record) error {
	allClasses := classNames(record)
	columns := []string{"epochs", "accuracy", "balanced_accuracy", "kappa", "macro_f1", "auc"}
	for _, class := range allClasses {
		columns = append(columns, "epochs_"+class, "sensitivity_"+class, "precision_"+class, "f1_"+class)
	}
	return writeCSV(w, record, columns, func(fit experiments.Fit, emit emitter) error {
		scores, err := record.Scores(ctx, s, fit)
		classes := record.Spec.Variants[fit.Variant].Labels.Classes.Names()
		for test, score := range scores {
			c := score.Confusion
			cells := []string{
				strconv.Itoa(c.Total()), number(c.Accuracy()), number(c.BalancedAccuracy()),
				number(c.Kappa()), number(c.MacroF1()), number(float64(score.AUC)),
			}
			for _, class := range allClasses {
				if k := slices.Index(classes, class); k >= 0 {
					cells = append(cells, strconv.Itoa(c.Actual(k)), number(c.Sensitivity(k)), number(c.Precision(k)), number(c.F1(k)))
				} else {
					cells = append(cells, "", "", "", "")
				}
			}
			emit(test, cells)
		}
		return err
	})
}

// WriteEpochs writes CSV like [WriteResults], but with a row for each test epoch.
func WriteEpochs(ctx context.Context, w io.Writer, s *store.Store, record *experiments.Record) error {
	allClasses := classNames(record)
	columns := []string{"epoch", "truth", "predicted"}
	for _, class := range allClasses {
		columns = append(columns, "score_"+class)
	}
	return writeCSV(w, record, columns, func(fit experiments.Fit, emit emitter) error {
		predictions, err := record.Predictions(ctx, s, fit)
		classes := record.Spec.Variants[fit.Variant].Labels.Classes.Names()
		cells := make([]string, len(columns))
		for test, p := range predictions {
			for i, epoch := range p.Epochs {
				cells[0], cells[1], cells[2] = strconv.Itoa(epoch), classes[p.Truth[i]], classes[p.Classes[i]]
				for k, class := range classes {
					cells[3+slices.Index(allClasses, class)] = number(p.Scores[k][i])
				}
				emit(test, cells)
			}
		}
		return err
	})
}

// emitter writes one row, for the test recording at a position in its fold.
type emitter func(test int, cells []string)

// writeCSV writes the rows of each fit behind the columns that say whose they are.
func writeCSV(w io.Writer, record *experiments.Record, columns []string, rows func(experiments.Fit, emitter) error) error {
	out := csv.NewWriter(w)
	// The writer keeps its first error, so rows need no check of their own.
	_ = out.Write(slices.Concat(record.Spec.Swept, []string{"train", "test", "seed", "fold", "subject", "recording"}, columns))
	var row []string
	var fits []experiments.Fit
	for _, arm := range record.Arms() {
		fits = append(fits, arm.Fits...)
	}
	for _, fit := range fits {
		fold := record.Folds[fit.Fold]
		train, seed := strings.Join(datasetNames(record, fold.Train), "+"), strconv.FormatInt(fit.Seed, 10)
		err := rows(fit, func(test int, cells []string) {
			recording := record.Recordings[fold.Test[test]]
			row = append(row[:0], record.Spec.Variants[fit.Variant].Values...)
			row = append(row, train, recording.Dataset, seed, strconv.Itoa(fold.Number), recording.Subject, recording.Name)
			_ = out.Write(append(row, cells...))
		})
		if err != nil {
			return err
		}
		if err := out.Error(); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// number writes v with the fewest digits that read back exactly.
func number(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

func classNames(record *experiments.Record) []string {
	var names []string
	for _, variant := range record.Spec.Variants {
		names = appendNew(names, variant.Labels.Classes.Names()...)
	}
	return names
}

func datasetNames(record *experiments.Record, recordings []int) []string {
	var names []string
	for _, i := range recordings {
		names = appendNew(names, record.Recordings[i].Dataset)
	}
	return names
}

// appendNew appends the items that the list does not hold yet.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
