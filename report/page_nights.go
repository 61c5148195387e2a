package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/figure"
)

// testedNight is a test recording of a fit.
type testedNight struct {
	fit   experiments.Fit
	test  int
	score experiments.Score
}

// rankNights returns the held-out recordings of the first seed for which a metric is defined, the best first.
func (b *pageBuilder) rankNights(ctx context.Context, t table, metric string) (nights []testedNight, err error) {
	for _, fit := range t.firstSeed() {
		scores, err := b.Record.Scores(ctx, b.Store, fit)
		if err != nil {
			return nil, err
		}
		for test, score := range scores {
			if own := t.columns[t.columnOf[b.Record.Folds[fit.Fold].Test[test]]].own; (!own || len(t.columns) == 1) && !math.IsNaN(score.Metric(metric)) {
				nights = append(nights, testedNight{fit, test, score})
			}
		}
	}
	slices.SortStableFunc(nights, func(a, b testedNight) int { return cmp.Compare(b.score.Metric(metric), a.score.Metric(metric)) })
	return nights, nil
}

func (b *pageBuilder) openNight(ctx context.Context, n testedNight) (experiments.Recording, experiments.Predicted, experiments.Stages, error) {
	index := b.Record.Folds[n.fit.Fold].Test[n.test]
	predictions, err := b.Record.Predictions(ctx, b.Store, n.fit)
	if err != nil {
		return experiments.Recording{}, experiments.Predicted{}, experiments.Stages{}, err
	}
	expert, err := b.Record.Inputs(b.Store).Stages(ctx, index)
	return b.Record.Recordings[index], predictions[n.test], expert, err
}

func (b *pageBuilder) hypnograms(ctx context.Context) error {
	return b.eachDetailed(ctx, Subjects, func(arm experiments.Arm, tables []table) error {
		if b.variant(arm).Treatment.Events != nil {
			return nil
		}
		t := tables[slices.IndexFunc(tables, func(t table) bool { return len(t.fits) > 0 })]
		nights, err := b.rankNights(ctx, t, kappa.id)
		if err != nil {
			return err
		}
		classes := t.variant.Labels.Classes
		f := figure.Figure{Title: b.about("Expert and predicted stages", arm.Values), Caption: fmt.Sprintf(
			"The best, the median and the worst test recording by kappa, for the first seed; %s. Gaps are dropped epochs.", t.design())}
		for _, n := range thin(nights, 3) {
			recording, p, scoring, err := b.openNight(ctx, n)
			if err != nil {
				return err
			}
			expert, predicted := make([]int, len(scoring.Stages)), slices.Repeat([]int{unscored}, len(scoring.Stages))
			for epoch, stage := range scoring.Stages {
				expert[epoch] = classes.Of(stage)
			}
			for i, epoch := range p.Epochs {
				if epoch >= 0 && epoch < len(predicted) {
					predicted[epoch] = p.Classes[i]
				}
			}
			f.Panels = append(f.Panels,
				hypnogramPanel(fmt.Sprintf("%s: expert", recording), classes.Names(), expert, recording.Source.Grid.Length),
				hypnogramPanel(fmt.Sprintf("%s: predicted, kappa %.2f", recording, n.score.Metric(kappa.id)), classes.Names(), predicted, recording.Source.Grid.Length))
			f.Panels[len(f.Panels)-1].X.Label = "hours"
		}
		b.draw(f, mostPanels)
		return nil
	})
}
