package report

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/figure"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// illustrations adds the figures that the methods give of themselves.
func (b *pageBuilder) illustrations(ctx context.Context) error {
	seen := map[store.Digest]bool{}
	for _, arm := range b.detailed.Arms {
		if len(arm.Fits) == 0 {
			continue
		}
		fit := arm.Fits[0]
		v := b.Record.Spec.Variants[fit.Variant]
		for i, step := range v.Features {
			if id := store.SumJSON(step); !seen[id] {
				seen[id] = true
				figures, err := b.illustrateStep(ctx, fit, i)
				b.illustrate(ctx, step, figures, v.Values, err)
			}
		}
		figures, err := b.illustrateModel(ctx, fit)
		b.illustrate(ctx, v.Model, figures, v.Values, err)
	}
	return ctx.Err()
}

// illustrate does without figures that need what is not at hand, and says so.
func (b *pageBuilder) illustrate(ctx context.Context, choice method.Choice, figures []figure.Figure, values []string, err error) {
	if err != nil && ctx.Err() == nil {
		b.say("The figures of %s are missing, as its data or this version of it was not at hand.", choice.Step)
		b.Gaps = append(b.Gaps, fmt.Sprintf("the figures of %s are missing: %v", choice.Step, err))
	}
	for _, f := range figures {
		f.Title = b.about(f.Title, values)
		b.draw(f, 3*mostPanels)
	}
}

// illustrateStep shows a step the epoch of each class that lies deepest in a stretch of it.
func (b *pageBuilder) illustrateStep(ctx context.Context, fit experiments.Fit, index int) ([]figure.Figure, error) {
	v := b.Record.Spec.Variants[fit.Variant]
	if v.Features[index].Command {
		return nil, nil
	}
	step, err := features.Steps.Open(v.Features[index])
	illustrator, ok := step.(features.Illustrator)
	if !ok {
		return nil, err
	}
	predictions, err := b.Record.Predictions(ctx, b.Store, fit)
	if err != nil || len(predictions) == 0 {
		return nil, err
	}
	test, examples := 0, map[int]int{}
	for i, p := range predictions {
		if found := typicalRows(p); len(found) > len(examples) {
			test, examples = i, found
		}
	}
	recording := b.Record.Recordings[b.Record.Folds[fit.Fold].Test[test]]
	source, err := recording.Source.ForSignals(step.Needs())
	if err != nil {
		return nil, err
	}
	if source.Origin.Path == "" {
		return nil, fmt.Errorf("say with --data where the dataset %s is", recording.Dataset)
	}
	signals, err := b.Reader.Signals(ctx, source)
	if err != nil {
		return nil, err
	}
	var chosen []features.Example
	for _, class := range slices.Sorted(maps.Keys(examples)) {
		p, row := predictions[test], examples[class]
		if chosen = append(chosen, features.Example{Epoch: p.Epochs[row], Class: v.Labels.Classes[class].Name}); p.Spans != nil {
			chosen[len(chosen)-1].Event = p.Spans[row]
		}
	}
	figures, err := illustrator.Illustrate(ctx, signals, chosen)
	for i := range figures {
		figures[i].Caption += fmt.Sprintf(" From %s.", recording)
	}
	return figures, err
}

// typicalRows returns, by class, the middle of its longest stretch.
func typicalRows(p experiments.Predicted) map[int]int {
	rows, longest := map[int]int{}, map[int]int{}
	for start, end := 0, 0; start < len(p.Truth); start = end {
		for end = start; end < len(p.Truth) && p.Truth[end] == p.Truth[start]; {
			end++
		}
		if class := p.Truth[start]; end-start > longest[class] {
			longest[class], rows[class] = end-start, (start+end)/2
		}
	}
	return rows
}

func (b *pageBuilder) illustrateModel(ctx context.Context, fit experiments.Fit) ([]figure.Figure, error) {
	if b.Record.Spec.Variants[fit.Variant].Model.Command {
		return nil, nil
	}
	model, err := b.Record.Model(ctx, b.Store, fit)
	if err != nil {
		return nil, err
	}
	learned, err := model.Open()
	if illustrator, ok := learned.(learn.Illustrator); ok && err == nil {
		return illustrator.Illustrate(model.Classes.Names(), model.Columns), nil
	}
	return nil, err
}
