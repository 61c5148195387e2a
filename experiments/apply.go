package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// Model returns the model that a fit has stored.
func (r *Record) Model(ctx context.Context, s *store.Store, fit Fit) (Model, error) {
	if r.Missing(fit) {
		return Model{}, fmt.Errorf("%s has no model, since it failed: %s", r.Tasks[fit.Task].Name(), r.Tasks[fit.Task].Failure)
	}
	model, err := store.GetJSON[Model](ctx, s, r.Tasks[fit.Task].Outputs.Digest(OutputModel))
	if err != nil {
		return model, mendable(err)
	}
	// The limits are in no key, and so in no output.
	variant := r.Spec.Variants[fit.Variant]
	model.Model.Limits = variant.Model.Limits
	for i := range min(len(model.Features), len(variant.Features)) {
		model.Features[i].Limits = variant.Features[i].Limits
	}
	return model, nil
}

// Open returns what was learned, ready to predict.
func (m Model) Open() (learn.Model, error) {
	learner, err := learn.Learners.Open(m.Model)
	if err != nil {
		return nil, err
	}
	learned := learner.NewModel()
	return learned, json.Unmarshal(m.Learned, learned)
}

// scaled returns a series under the training set's scaler, if there is one.
func (m Model) scaled(s learn.Series) learn.Series {
	if m.Scaler != nil {
		return m.Scaler.Scaled(s)
	}
	return s
}

// predict stages some prepared recordings.
func (m Model) predict(ctx context.Context, recordings ...learn.Series) ([]learn.Prediction, error) {
	learned, err := m.Open()
	if err != nil {
		return nil, err
	}
	scaled := make([]learn.Series, len(recordings))
	for i, recording := range recordings {
		scaled[i] = m.scaled(recording)
	}
	predictions, err := learn.PredictAll(ctx, learned, scaled)
	for i := 0; i < len(predictions) && m.Smoother != nil; i++ {
		if err := m.Smoother.Check(predictions[i]); err != nil {
			return nil, err
		}
		predictions[i] = m.Smoother.Apply(scaled[i], predictions[i])
	}
	return predictions, err
}

// Scored is a night as a model has staged it.
type Scored struct {
	Epochs []int // of each prediction
	// Spans are set if the predictions are of candidates for events.
	Spans []datasets.Span
	learn.Prediction
	Dropped []features.Drop // the rest
}

// Score stages a night, prepared as in a run.
func (m Model) Score(ctx context.Context, night Material) (Scored, error) {
	prepared, err := Preparation{m.Features, m.Classes, m.Normalize, m.Treatment}.prepare(night)
	if err != nil {
		return Scored{}, err
	}
	if !slices.Equal(prepared.Columns, m.Columns) {
		return Scored{}, errors.New("the feature steps gave other columns than the model was trained on")
	}
	predictions, err := method.Within(ctx, m.Model.Limits, func(ctx context.Context) ([]learn.Prediction, error) { return m.predict(ctx, prepared.Series) })
	if err != nil {
		return Scored{}, err
	}
	scored := Scored{prepared.Epochs, nil, predictions[0], slices.DeleteFunc(prepared.Dropped, func(d features.Drop) bool { return d.Reason == afterTheEnd })}
	if m.Events != nil {
		scored.Epochs, scored.Spans = places(prepared.candidates)
	}
	return scored, nil
}

// Inputs finds what a run's fits read of each recording.
type Inputs struct {
	record *Record
	store  *store.Store
	tasks  map[store.Key]store.Outputs
}

// Inputs returns the stages and features of the run.
func (r *Record) Inputs(s *store.Store) Inputs {
	in := Inputs{r, s, map[store.Key]store.Outputs{}}
	for _, task := range r.Tasks {
		if task.Phase != PhaseFits {
			in.tasks[task.Key] = task.Outputs
		}
	}
	return in
}

// Members returns the recordings of some fits of one variant, by their index in the record.
func (in Inputs) Members(ctx context.Context, fits []Fit) (map[int]Member, error) {
	members := map[int]Member{}
	for _, fit := range fits {
		fold := in.record.Folds[fit.Fold]
		recordings := slices.Concat(fold.Train, fold.Test)
		if in.record.Missing(fit) || !slices.ContainsFunc(recordings, func(i int) bool { return members[i].Features == nil }) {
			continue
		}
		split, err := store.GetJSON[Split](ctx, in.store, in.record.Tasks[fit.Task].Outputs.Digest(OutputSplit))
		if err != nil {
			return nil, mendable(err)
		}
		byID := map[store.Digest]Member{}
		for _, member := range slices.Concat(split.Train, split.Test) {
			byID[member.Recording] = member
		}
		for _, i := range recordings {
			if members[i] = byID[in.record.Recordings[i].ID]; len(members[i].Features) != len(in.record.Spec.Variants[fit.Variant].Features) {
				return nil, fmt.Errorf("the split of %s lacks %s", in.record.Tasks[fit.Task].Name(), in.record.Recordings[i])
			}
		}
	}
	return members, nil
}

// Stages returns the expert's stages of a recording.
func (in Inputs) Stages(ctx context.Context, recording int) (Stages, error) {
	key := Task{Stages: new(in.record.Recordings[recording].Source.ForStages())}.Key()
	stages, err := store.GetJSON[Stages](ctx, in.store, in.tasks[key].Digest(OutputStages))
	return stages, mendable(err)
}

// Material returns a recording's stages, and its features as each step gave them.
func (in Inputs) Material(ctx context.Context, member Member) (Material, error) {
	m, err := LoadMaterial(ctx, in.store, member, func(key store.Key) store.Outputs { return in.tasks[key] })
	return m, mendable(err)
}

// Embedding returns the embedding that a fit read.
func (in Inputs) Embedding(ctx context.Context, fit Fit) (Embedding, error) {
	embedding, err := LoadEmbedding(ctx, in.store, in.tasks[fit.Embedded])
	return embedding, mendable(err)
}

// RecordingWith returns the recording of an arm whose signals or beats lie
// in a file of one of these contents, or -1.
func (r *Record) RecordingWith(arm Arm, contents []store.Digest) int {
	seen := map[int]bool{}
	for _, fit := range slices.Concat(arm.Fits, arm.Missing) {
		if seen[fit.Fold] {
			continue
		}
		seen[fit.Fold] = true
		for _, i := range r.Folds[fit.Fold].Test {
			if r.Recordings[i].Source.Reads(contents) {
				return i
			}
		}
	}
	return -1
}

// ReadingOf fills in what a user has not said of a file from how the run read
// its own: the recording that it is, or else one of the same kind that the fit was trained on.
func (r *Record) ReadingOf(fit Fit, known int, file datasets.Single, offsetGiven bool) datasets.Single {
	train := r.Folds[fit.Fold].Train
	like, alike := known, true
	if known >= 0 && !offsetGiven {
		file.Offset = r.Recordings[known].Source.Grid.Offset
	}
	if known < 0 {
		i := slices.IndexFunc(train, func(i int) bool { return r.Recordings[i].Source.HasFileLike(file.Path) })
		like, alike = train[max(i, 0)], i >= 0
	}
	all := r.Spec.Variants[fit.Variant].Datasets
	dataset := all[max(slices.IndexFunc(all, func(d spec.Dataset) bool { return d.Name == r.Recordings[like].Dataset }), 0)]
	file.EpochLength = cmp.Or(file.EpochLength, r.Recordings[like].Source.Grid.Length)
	if file.Preset != "" || !alike {
		return file
	}
	return file.Like(dataset.Dataset)
}
