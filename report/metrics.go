// Package report makes tables from the record of a run.
package report

import (
	"fmt"

	"github.com/sleepfold/sleepfold/stats"
)

// outcome is how a model did on some epochs.
type outcome struct {
	stats.Confusion
	auc float64
}

// metric is one row of a table.
type metric struct {
	name     string
	of       func(outcome) float64
	decimals int
}

func count(name string, truth, predicted int) metric {
	return metric{name, func(o outcome) float64 { return float64(o.Confusion[truth][predicted]) }, 0}
}

func percent(name string, of func(stats.Confusion, int) float64, class int) metric {
	return metric{name + " (%)", func(o outcome) float64 { return 100 * of(o.Confusion, class) }, 1}
}

// summaryMetrics are the rows that every label set has.
var summaryMetrics = []metric{
	{"Accuracy (%)", func(o outcome) float64 { return 100 * o.Accuracy() }, 1},
	{"Macro F1", outcome.MacroF1, 3},
	{"AUC", func(o outcome) float64 { return o.auc }, 3},
	{"Kappa", outcome.Kappa, 3},
}

// metricsFor returns the rows of the heart paper's tables. Of two classes, the
// first is the positive one.
func metricsFor(classes []string) []metric {
	if len(classes) == 2 {
		return append([]metric{
			count("TP", 0, 0), count("FP", 1, 0), count("TN", 1, 1), count("FN", 0, 1),
			percent("Sensitivity", stats.Confusion.Sensitivity, 0),
			percent("Specificity", stats.Confusion.Sensitivity, 1),
			percent("Precision", stats.Confusion.Precision, 0),
			{"F1", func(o outcome) float64 { return o.F1(0) }, 3},
		}, summaryMetrics...)
	}
	var sensitivities, precisions []metric
	for k, class := range classes {
		sensitivities = append(sensitivities, percent(fmt.Sprintf("Sensitivity, %s", class), stats.Confusion.Sensitivity, k))
		precisions = append(precisions, percent(fmt.Sprintf("Precision, %s", class), stats.Confusion.Precision, k))
	}
	return append(append(sensitivities, precisions...), summaryMetrics...)
}
