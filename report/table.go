package report

import (
	"context"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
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
}

// table is how one variant did. Under cross-database validation there is one
// for each training dataset.
type table struct {
	variant int
	trained string // that dataset
	fits    []experiments.Fit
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

func tabulate(ctx context.Context, s *store.Store, record *experiments.Record, options Options) ([]table, error) {
	var tables []table
	for index, fits := range record.FitsByVariant() {
		variant := record.Spec.Variants[index]
		first := len(tables)
		for _, fit := range fits {
			if len(options.Seeds) > 0 && !slices.Contains(options.Seeds, fit.Seed) {
				continue
			}
			at, trained := first, ""
			if variant.Validation.Scheme == spec.CrossDatabase {
				fold := record.Folds[fit.Fold].Number - 1
				at, trained = first+fold, variant.Validation.Train[fold]
			}
			if at == len(tables) {
				tables = append(tables, table{variant: index, trained: trained, metrics: metricsFor(variant.Labels.Classes.Names())})
			}
			tables[at].fits = append(tables[at].fits, fit)
		}
	}
	for i := range tables {
		t := &tables[i]
		if options.Brief {
			t.metrics = summaryMetrics
		}
		var tested []int
		for _, fit := range t.fits {
			if fit.Seed == t.fits[0].Seed {
				tested = append(tested, record.Folds[fit.Fold].Test...)
			}
		}
		slices.Sort(tested)
		for _, dataset := range datasetNames(record, tested) {
			t.columns = append(t.columns, column{dataset: dataset, values: make([][]float64, len(t.metrics))})
		}

		var err error
		if options.Over == Seeds {
			err = t.poolSeeds(ctx, s, record)
		} else {
			err = t.averageRecordings(ctx, s, record, options.Over)
		}
		if err != nil {
			return nil, err
		}
	}
	return tables, nil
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
