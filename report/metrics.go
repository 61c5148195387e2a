// Package report makes tables, comparisons, figures and the HTML page from the record of a run.
package report

import (
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/stats"
)

// outcome is how a model did on some epochs.
type outcome struct {
	stats.Confusion
	auc    float64
	events *experiments.EventScore
}

// metric is one row of a table.
type metric struct {
	id, name string // for a program, and for a reader
	of       func(outcome) float64
	// A reader sees it times scale.
	scale    float64
	decimals int
}

func (m metric) show(value float64) string { return fixed(m.scale*value, m.decimals) }

func count(id, name string, truth, predicted int) metric {
	return metric{id, name, func(o outcome) float64 { return float64(o.Confusion[truth][predicted]) }, 1, 0}
}

func percent(id, name string, of func(stats.Confusion, int) float64, class int) metric {
	return metric{id, name + " (%)", func(o outcome) float64 { return of(o.Confusion, class) }, 100, 1}
}

func f1(id, name string, class int) metric {
	return metric{id, name, func(o outcome) float64 { return o.F1(class) }, 1, 3}
}

var (
	kappa = metric{"kappa", "Kappa", outcome.Kappa, 1, 3}
	// summaryMetrics are the rows that every label set has.
	summaryMetrics = []metric{
		{"accuracy", "Accuracy (%)", outcome.Accuracy, 100, 1},
		{"macro_f1", "Macro F1", outcome.MacroF1, 1, 3},
		{"auc", "AUC", func(o outcome) float64 { return o.auc }, 1, 3},
		kappa,
	}

	// balancedMetrics are what two classes would give if they were of one size.
	balancedMetrics = []metric{
		{"balanced_accuracy", "Balanced accuracy (%)", outcome.BalancedAccuracy, 100, 1},
		{"balanced_precision", "Balanced precision (%)", func(o outcome) float64 {
			if len(o.Confusion) != 2 {
				return math.NaN()
			}
			return o.Sensitivity(0) / (o.Sensitivity(0) + 1 - o.Sensitivity(1))
		}, 100, 1},
	}

	eventF1      = ofEvents("event_f1", "Event F1", 1, 3)
	eventMetrics = []metric{
		ofEvents("event_coverage", "Events that a candidate covers (%)", 100, 1),
		ofEvents("event_precision", "Event precision (%)", 100, 1), ofEvents("event_recall", "Event recall (%)", 100, 1), eventF1,
		ofEvents("event_density", "Events detected a minute", 1, 2), ofEvents("marked_density", "Events marked a minute", 1, 2),
	}
)

func ofEvents(id, name string, scale float64, decimals int) metric {
	return metric{id, name, func(o outcome) float64 { return o.events.Metric(id) }, scale, decimals}
}

// classMetrics returns the sensitivities, then the precisions, then the F1s.
func classMetrics(classes []string) []metric {
	metrics := make([]metric, 3*len(classes))
	for k, class := range classes {
		metrics[k] = percent("sensitivity_"+class, "Sensitivity, "+class, stats.Confusion.Sensitivity, k)
		metrics[len(classes)+k] = percent("precision_"+class, "Precision, "+class, stats.Confusion.Precision, k)
		metrics[2*len(classes)+k] = f1("f1_"+class, "F1, "+class, k)
	}
	return metrics
}

// fullMetrics returns the rows of the heart paper's tables, and more for a detector of one class or of events.
func fullMetrics(v spec.Variant) []metric {
	classes := v.Labels.Classes.Names()
	metrics := paperMetrics(classes)
	if len(classes) == 2 && classes[1] == spec.Other {
		metrics = append(metrics, balancedMetrics...)
	}
	if v.Treatment.Events != nil {
		metrics = append(metrics, eventMetrics...)
	}
	return metrics
}

// paperMetrics takes the first of two classes for the positive one.
func paperMetrics(classes []string) []metric {
	if len(classes) > 2 {
		return append(classMetrics(classes)[:2*len(classes)], summaryMetrics...)
	}
	return append([]metric{
		count("tp", "TP", 0, 0), count("fp", "FP", 1, 0), count("tn", "TN", 1, 1), count("fn", "FN", 0, 1),
		percent("sensitivity", "Sensitivity", stats.Confusion.Sensitivity, 0),
		percent("specificity", "Specificity", stats.Confusion.Sensitivity, 1),
		percent("precision", "Precision", stats.Confusion.Precision, 0),
		f1("f1", "F1", 0),
	}, summaryMetrics...)
}

// metricsCalled returns those of the figures in results that have the ids, in
// their order. One that the classes do not have is undefined throughout.
func metricsCalled(ids, classes []string) []metric {
	all := slices.Concat(summaryMetrics, classMetrics(classes), balancedMetrics, eventMetrics)
	metrics := make([]metric, len(ids))
	for i, id := range ids {
		metrics[i] = metric{id, id, func(outcome) float64 { return math.NaN() }, 1, 3}
		if k := slices.IndexFunc(all, func(m metric) bool { return m.id == id }); k >= 0 {
			metrics[i] = all[k]
		}
	}
	return metrics
}
