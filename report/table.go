package report

import (
	"context"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Unit is what the mean and SD in a table are taken over.
type Unit string

// The units of a table.
const (
	// Subjects averages each recording over the seeds, then each subject over
	// their recordings. A recording that lacks a class is left out.
	Subjects Unit = "subjects"
	// Recordings is like Subjects, but each recording counts for itself.
	Recordings Unit = "recordings"
	// Seeds pools the epochs of all recordings and folds, for each seed.
	Seeds Unit = "seeds"
)

// Options choose the tables of a run.
type Options struct {
	Over Unit
	// Seeds, if any, are the only ones to count.
	Seeds []int64
	// Brief gives one line for each variant and test dataset.
	Brief bool
	// Most, if set, bounds the variants that are shown.
	Most int
}

// table is how one arm did. Under cross-database validation there is one for
// each training dataset.
type table struct {
	variant spec.Variant // the arm's first
	values  []string     // of the swept keys
	trained string       // that dataset
	fits    []experiments.Fit
	missing []experiments.Fit
	metrics []metric
	columns []column
}

// column is how a variant did on one test dataset.
type column struct {
	dataset string
	units   int
	leftOut int         // recordings that lack a class
	values  [][]float64 // by metric, then unit; NaN where undefined
}

func tabulate(ctx context.Context, s *store.Store, record *experiments.Record, arms []experiments.Arm, options Options) ([]table, error) {
	var tables []table
	for _, arm := range arms {
		tables = append(tables, tablesOf(record, arm, options)...)
	}
	// Pooling takes much memory, and uses all cores by itself.
	if options.Over == Seeds {
		for i := range tables {
			if err := tables[i].poolSeeds(ctx, s, record); err != nil {
				return nil, err
			}
		}
		return tables, nil
	}
	return parallel.Map(ctx, tables, func(t table) (table, error) {
		err := t.averageRecordings(ctx, s, record, options.Over)
		return t, err
	})
}

// tablesOf returns an arm's tables without their figures.
func tablesOf(record *experiments.Record, arm experiments.Arm, options Options) []table {
	variant := record.Spec.Variants[arm.Variants[0]]
	trained, metrics := []string{""}, summaryMetrics
	if variant.Validation.Scheme == spec.CrossDatabase {
		trained = variant.Validation.Train
	}
	if !options.Brief {
		metrics = metricsFor(variant.Labels.Classes.Names())
	}
	var tables []table
	for k, dataset := range trained {
		own := func(fits []experiments.Fit) []experiments.Fit {
			return slices.DeleteFunc(slices.Clone(fits), func(fit experiments.Fit) bool {
				return len(options.Seeds) > 0 && !slices.Contains(options.Seeds, fit.Seed) || dataset != "" && record.Folds[fit.Fold].Number != k+1
			})
		}
		t := table{variant: variant, values: arm.Values, trained: dataset, fits: own(arm.Fits), missing: own(arm.Missing), metrics: metrics}
		all := slices.Concat(t.fits, t.missing)
		var tested []int
		for _, fit := range all {
			if fit.Seed == all[0].Seed {
				tested = append(tested, record.Folds[fit.Fold].Test...)
			}
		}
		slices.Sort(tested)
		for _, dataset := range datasetNames(record, tested) {
			t.columns = append(t.columns, column{dataset: dataset, values: make([][]float64, len(t.metrics))})
		}
		if len(all) > 0 {
			tables = append(tables, t)
		}
	}
	return tables
}

func (t *table) columnIndex(dataset string) int {
	return slices.IndexFunc(t.columns, func(c column) bool { return c.dataset == dataset })
}

// add adds a unit with the given value of each metric.
func (c *column) add(value func(metric int) float64) {
	c.units++
	for m := range c.values {
		c.values[m] = append(c.values[m], value(m))
	}
}
