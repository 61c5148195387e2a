package experiments

import (
	"bytes"
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/sleepfold/sleepfold/method"
)

// Cohort returns the recordings that a variant's models may learn from for a new
// night: all that its fits train on, or under nearest, those nearest to a value.
func (r *Record) Cohort(variant int, nearestTo float64) ([]int, error) {
	p := pool{all: r.Recordings}
	for _, fit := range r.FitsByVariant()[variant] {
		p.members = append(append(p.members, r.Folds[fit.Fold].Train...), r.Folds[fit.Fold].Test...)
	}
	validation := r.Spec.Variants[variant].Validation
	p.members = slices.Compact(slices.Sorted(slices.Values(p.members)))
	p.members, _ = p.divide(func(r Recording) bool { return slices.Contains(validation.Train, r.Dataset) })
	if validation.Nearest == nil {
		return p.members, nil
	}
	values, err := p.valuesOf(validation.Nearest.Attribute)
	return p.nearest(validation.Nearest.Subjects, values, "", nearestTo), err
}

// Embedded gives a night its coordinates in a fit's embedding, and reports whether
// it has them: whether it is one of the fit's recordings, with the very same features.
func (in Inputs) Embedded(ctx context.Context, fit Fit, recording int, night *Material) (bool, error) {
	members, err := in.Members(ctx, []Fit{fit})
	if _, embedded := members[recording]; err != nil || !embedded {
		return false, err
	}
	stored, err := in.Material(ctx, members[recording])
	if err != nil {
		return false, err
	}
	for i, table := range stored.Tables {
		if !slices.Equal(table.Values, night.Tables[i].Values) || !reflect.DeepEqual(stored.Stages, night.Stages) {
			return false, nil
		}
	}
	embedding, err := in.Embedding(ctx, fit)
	night.Embedded = embedding.Of(stored.Recording)
	return true, err
}

// Retrain trains a fit's variant again under its seed, on some of the run's
// recordings. If it has an embedding, the night joins them in that, and gets its coordinates.
func (in Inputs) Retrain(ctx context.Context, fit Fit, train []int, night *Material) (Model, error) {
	variant := in.record.Spec.Variants[fit.Variant]
	members, err := in.Members(ctx, in.record.FitsByVariant()[fit.Variant])
	if err != nil {
		return Model{}, err
	}
	recordings := make([]Material, len(train))
	for k, i := range train {
		if members[i].Features == nil {
			return Model{}, errors.New("the run is incomplete, and lacks the features of " + in.record.Recordings[i].String() + "; run its spec again")
		}
		if recordings[k], err = in.Material(ctx, members[i]); err != nil {
			return Model{}, err
		}
	}
	slices.SortFunc(recordings, func(a, b Material) int { return bytes.Compare(a.Recording[:], b.Recording[:]) })
	var embedding Embedding
	if variant.Treatment.Embedding != nil {
		task := embeddingTask(in.record.FitVersion, variant)
		embedding, err = method.Within(ctx, task.Embedder.Limits, func(ctx context.Context) (Embedding, error) {
			return task.Embed(ctx, variant.Features, append(slices.Clip(recordings), *night))
		})
		if err != nil {
			return Model{}, err
		}
	}
	night.Embedded = embedding.Of(night.Recording)
	task, samples := fitTask(in.record.FitVersion, variant, fit.Seed), make([]Samples, len(recordings))
	for k, m := range recordings {
		m.Embedded = embedding.Of(m.Recording)
		if samples[k], err = task.Preparation(variant.Features).Label(m); err != nil {
			return Model{}, err
		}
	}
	return method.Within(ctx, variant.Model.Limits, func(ctx context.Context) (Model, error) {
		model, _, err := task.Train(ctx, variant.Features, samples)
		return model, err
	})
}
