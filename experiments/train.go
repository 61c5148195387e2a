package experiments

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

var errOtherColumns = errors.New("the feature steps gave different columns for different recordings; they must give the same for all")

// fitTask returns a variant's task without its recordings.
func fitTask(version int, v spec.Variant, seed int64) FitTask {
	task := FitTask{Version: version, Classes: v.Labels.Classes, Normalize: v.Normalize, Balance: v.Balance, Model: v.Model, Seed: seed, Treatment: *v.Treatment}
	if task.Embedding != nil {
		task.Embedding = new(task.Embedding.Keyed())
	}
	return task
}

// Preparation returns how the task prepares the features of some steps.
func (t FitTask) Preparation(steps []method.Choice) Preparation {
	return Preparation{steps, t.Classes, t.Normalize, t.Treatment}
}

// Train learns from some recordings, which are in the order of their IDs. The evaluation has no scores yet.
func (t FitTask) Train(ctx context.Context, steps []method.Choice, recordings []Samples) (Model, Evaluation, error) {
	model := Model{Format: store.Format, Classes: t.Classes, Features: steps, Columns: recordings[0].Columns, Normalize: t.Normalize, Model: t.Model.Keyed(), Treatment: t.Treatment}
	evaluation := Evaluation{Format: store.Format}
	learner, err := learn.Learners.Open(t.Model)
	if err != nil {
		return model, evaluation, err
	}
	training := learn.Training{Classes: len(t.Classes), ClassNames: t.Classes.Names(), Columns: model.Columns, Random: t.stream("model", recordings)}
	var series []learn.Series
	for _, s := range recordings {
		if !slices.Equal(s.Columns, model.Columns) {
			return model, evaluation, errOtherColumns
		}
		training.Recordings, series = append(training.Recordings, s.Trainable), append(series, s.Trainable.Series)
	}
	evaluation.Available = learn.CountClasses(training.Classes, training.Recordings)
	if err := t.checkClasses(evaluation.Available); err != nil {
		return model, evaluation, err
	}
	if t.Normalize == spec.NormalizeTraining {
		model.Scaler = new(learn.FitScaler(len(model.Columns), series...))
		for i, s := range series {
			training.Recordings[i].Series = model.scaled(s)
		}
	}
	evaluation.Trained = t.Balance.Apply(training.Classes, training.Recordings, t.stream("balance", recordings))
	if t.Smooth != nil {
		model.Smoother = new(t.Smooth.Fit(training.Classes, training.Recordings))
	}

	learned, err := learner.Fit(ctx, training)
	if err != nil {
		return model, evaluation, err
	}
	if model.Learned, err = json.Marshal(learned); err != nil {
		err = fmt.Errorf("%s learned something that cannot be stored: %w", t.Model.Step, err)
	}
	return model, evaluation, err
}

func (t FitTask) checkClasses(available []int) error {
	missing := slices.Index(available, 0)
	if missing < 0 {
		return nil
	}
	counts := make([]string, len(t.Classes))
	for k, class := range t.Classes {
		counts[k] = fmt.Sprintf("%s %d", class.Name, available[k])
	}
	if t.Events != nil {
		return fmt.Errorf("the training side's candidates lack a class (%s); check that the stages under labels.within occur before any events_until, "+
			"and that the marks lie in them and last about as long as a candidate", strings.Join(counts, ", "))
	}
	return fmt.Errorf("the training side has no usable epoch of the class %s (%s), and a model needs every class; "+
		"add subjects who have it, loosen any train_filter, or choose other labels or another validation scheme",
		t.Classes[missing].Name, strings.Join(counts, ", "))
}

// stream returns random numbers that follow from the seed, the purpose and the
// training recordings alone. Variants thus draw the same epochs where they can,
// and adding test data changes no model, unless through an embedding.
func (t FitTask) stream(purpose string, recordings []Samples) *rand.Rand {
	identity := fmt.Appendf(nil, "%s %d ", purpose, t.Seed)
	for _, s := range recordings {
		identity = append(identity, s.Recording[:]...)
	}
	return rand.New(rand.NewChaCha8(store.Sum(identity)))
}

// Test scores some recordings. It reads what was learned back from its stored
// form, so that the stored model is the one that made the stored predictions.
func (m Model) Test(ctx context.Context, recordings []Samples) (predicted []Predicted, scores []Score, err error) {
	series := make([]learn.Series, len(recordings))
	for i, s := range recordings {
		if series[i] = s.All; !slices.Equal(s.Columns, m.Columns) {
			return nil, nil, errOtherColumns
		}
	}
	predictions, err := m.predict(ctx, series...)
	if err != nil {
		return nil, nil, err
	}
	for i, s := range recordings {
		p := Predicted{Recording: s.Recording, Epochs: s.Epochs, Truth: s.Classes, Prediction: s.scored(predictions[i])}
		if m.Events != nil {
			p.Epochs, p.Spans = places(s.candidates)
		}
		score := p.Score(m.Classes, m.Events, s.expert)
		score.Dropped, score.Filtered = s.Dropped, len(s.Epochs)-len(s.Trainable.Epochs)
		predicted, scores = append(predicted, p), append(scores, score)
	}
	return predicted, scores, nil
}
