package report

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/stats"
	"github.com/sleepfold/sleepfold/store"
)

// averageRecordings fills the columns with a value for each subject or recording.
func (t *table) averageRecordings(ctx context.Context, s *store.Store, record *experiments.Record, over Unit) error {
	scores, err := parallel.MapWaiting(ctx, t.fits, func(fit experiments.Fit) ([]experiments.Score, error) { return record.Scores(ctx, s, fit) })
	if err != nil {
		return err
	}
	outcomes := map[int][]outcome{} // of a recording, one for each seed
	for i, fit := range t.fits {
		for test, recording := range record.Folds[fit.Fold].Test {
			outcomes[recording] = append(outcomes[recording], outcome{scores[i][test].Confusion, float64(scores[i][test].AUC)})
		}
	}

	type unit struct{ dataset, name string }
	var units []unit
	members := map[unit][]int{}
	for _, i := range slices.Sorted(maps.Keys(outcomes)) {
		recording := record.Recordings[i]
		if truth := outcomes[i][0]; truth.Present() < len(truth.Confusion) {
			t.columns[t.columnIndex(recording.Dataset)].leftOut++
			continue
		}
		u := unit{recording.Dataset, recording.Subject}
		if over == Recordings {
			u.name = recording.Name
		}
		if members[u] == nil {
			units = append(units, u)
		}
		members[u] = append(members[u], i)
	}
	for _, u := range units {
		t.columns[t.columnIndex(u.dataset)].add(func(m int) float64 {
			return meanOf(members[u], func(recording int) float64 { return meanOf(outcomes[recording], t.metrics[m].of) })
		})
	}
	return nil
}

// meanOf averages the values that are defined.
func meanOf[T any](items []T, value func(T) float64) float64 {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return stats.Describe(slices.DeleteFunc(values, math.IsNaN)).Mean
}

// pool is the test epochs of one dataset under one seed.
type pool struct {
	confusion stats.Confusion
	truth     []int
	scores    [][]float64
}

// poolSeeds fills the columns with a value for each seed. An AUC cannot be had
// from the recordings' AUCs, so this reads the predictions.
func (t *table) poolSeeds(ctx context.Context, s *store.Store, record *experiments.Record) error {
	var bySeed [][]experiments.Fit
	for i, fit := range t.fits {
		if i == 0 || fit.Seed != t.fits[i-1].Seed {
			bySeed = append(bySeed, nil)
		}
		bySeed[len(bySeed)-1] = append(bySeed[len(bySeed)-1], fit)
	}
	classes := len(t.variant.Labels.Classes)
	outcomes, err := parallel.Map(ctx, bySeed, func(fits []experiments.Fit) ([]outcome, error) {
		pools := make([]pool, len(t.columns))
		for c := range pools {
			pools[c] = pool{confusion: stats.NewConfusion(classes), scores: make([][]float64, classes)}
		}
		for _, fit := range fits {
			predictions, err := record.Predictions(ctx, s, fit)
			if err != nil {
				return nil, err
			}
			for test, recording := range record.Folds[fit.Fold].Test {
				pools[t.columnIndex(record.Recordings[recording].Dataset)].add(predictions[test])
			}
		}
		outcomes := make([]outcome, len(pools))
		for c, p := range pools {
			outcomes[c] = outcome{p.confusion, stats.MacroAUC(p.truth, p.scores)}
		}
		return outcomes, nil
	})
	for _, ofSeed := range outcomes {
		for c, o := range ofSeed {
			if o.Total() > 0 { // which it is not where the fits are missing
				t.columns[c].add(func(m int) float64 { return t.metrics[m].of(o) })
			}
		}
	}
	return err
}

func (p *pool) add(predicted experiments.Predicted) {
	p.confusion.Count(predicted.Truth, predicted.Classes)
	p.truth = append(p.truth, predicted.Truth...)
	for k, scores := range predicted.Scores {
		p.scores[k] = append(p.scores[k], scores...)
	}
}
