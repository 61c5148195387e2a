package activities

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/store"
)

// fitting is one fit under way.
type fitting struct {
	inputs *inputs
	task   experiments.FitTask
	split  experiments.Split

	model      experiments.Model
	evaluation experiments.Evaluation
}

func fit(ctx context.Context, in *inputs, task experiments.FitTask) ([]output, error) {
	split, err := in.split(ctx, task.Split)
	if err != nil {
		return nil, err
	}
	f := fitting{inputs: in, task: task, split: split.Split}
	f.evaluation.Format = store.Format
	f.model = experiments.Model{
		Format: store.Format, Classes: task.Classes, Features: f.split.Features, Normalize: task.Normalize, Model: task.Model.Keyed(), Treatment: task.Treatment,
	}

	// No test recording is opened until the model is final.
	if err := f.train(ctx); err != nil {
		return nil, err
	}
	predicted, err := f.test(ctx)
	if err != nil {
		return nil, err
	}
	model, modelErr := json.Marshal(f.model)
	predictions, predictionsErr := experiments.EncodePredictions(task.Classes.Names(), predicted)
	evaluation, evaluationErr := json.Marshal(f.evaluation)
	return []output{
		{name: experiments.OutputSplit, data: split.data, stored: true},
		{name: experiments.OutputModel, data: model},
		{name: experiments.OutputPredictions, data: predictions},
		{name: experiments.OutputEvaluation, data: evaluation},
	}, errors.Join(modelErr, predictionsErr, evaluationErr)
}

func (f *fitting) train(ctx context.Context) error {
	learner, err := learn.Learners.Open(f.task.Model)
	if err != nil {
		return err
	}
	training := learn.Training{Classes: len(f.task.Classes), ClassNames: f.task.Classes.Names(), Random: f.stream("model")}
	var series []learn.Series
	for _, member := range f.split.Train {
		s, err := f.load(ctx, member)
		if err != nil {
			return err
		}
		training.Recordings, series = append(training.Recordings, s.Trainable), append(series, s.Trainable.Series)
	}
	training.Columns = f.model.Columns
	f.evaluation.Available = learn.CountClasses(training.Classes, training.Recordings)
	if err := f.checkClasses(); err != nil {
		return err
	}
	if f.task.Normalize == spec.NormalizeTraining {
		f.model.Scaler = new(learn.FitScaler(len(f.model.Columns), series...))
		for i, s := range series {
			training.Recordings[i].Series = f.model.Scaled(s)
		}
	}
	f.evaluation.Trained = f.task.Balance.Apply(training.Classes, training.Recordings, f.stream("balance"))
	if f.task.Smooth != nil {
		f.model.Smoother = new(f.task.Smooth.Fit(training.Classes, training.Recordings))
	}

	learned, err := learner.Fit(ctx, training)
	if err != nil {
		return err
	}
	if f.model.Learned, err = json.Marshal(learned); err != nil {
		return fmt.Errorf("%s learned something that cannot be stored: %w", f.task.Model.Step, err)
	}
	return nil
}

// test reads the model back from its stored form, so that the stored model is
// the one that made the stored predictions.
func (f *fitting) test(ctx context.Context) ([]experiments.Predicted, error) {
	tested, series := make([]experiments.Samples, len(f.split.Test)), make([]learn.Series, len(f.split.Test))
	for i, member := range f.split.Test {
		var err error
		if tested[i], err = f.load(ctx, member); err != nil {
			return nil, err
		}
		series[i] = tested[i].All
	}
	model := f.model
	model.Model = f.task.Model // with its limits
	predictions, err := model.Predict(ctx, series...)
	if err != nil {
		return nil, err
	}
	var predicted []experiments.Predicted
	for i, s := range tested {
		p := experiments.Predicted{Recording: f.split.Test[i].Recording, Epochs: s.Epochs, Truth: s.Classes, Prediction: s.Scored(predictions[i])}
		score := p.Score(len(f.task.Classes))
		score.Dropped, score.Filtered = s.Dropped, len(s.Epochs)-len(s.Trainable.Epochs)
		predicted, f.evaluation.Recordings = append(predicted, p), append(f.evaluation.Recordings, score)
	}
	return predicted, nil
}

func (f *fitting) load(ctx context.Context, member experiments.Member) (experiments.Samples, error) {
	s, err := f.inputs.load(ctx, f.model.Preparation(), member)
	if err != nil {
		return experiments.Samples{}, err
	}
	if f.model.Columns == nil {
		f.model.Columns = s.Columns
	} else if !slices.Equal(s.Columns, f.model.Columns) {
		return experiments.Samples{}, errors.New("the feature steps gave different columns for different recordings; they must give the same for all")
	}
	return s, nil
}

func (f *fitting) checkClasses() error {
	missing := slices.Index(f.evaluation.Available, 0)
	if missing < 0 {
		return nil
	}
	counts := make([]string, len(f.task.Classes))
	for k, class := range f.task.Classes {
		counts[k] = fmt.Sprintf("%s %d", class.Name, f.evaluation.Available[k])
	}
	return fmt.Errorf("the training side has no usable epoch of the class %s (%s), and a model needs every class; "+
		"add subjects who have it, loosen any train_filter, or choose other labels or another validation scheme",
		f.task.Classes[missing].Name, strings.Join(counts, ", "))
}

// stream returns random numbers that follow from the seed, the purpose and the
// training recordings alone. Variants thus draw the same epochs where they can,
// and adding test data changes no model.
func (f *fitting) stream(purpose string) *rand.Rand {
	identity := fmt.Appendf(nil, "%s %d ", purpose, f.task.Seed)
	for _, member := range f.split.Train {
		identity = append(identity, member.Recording[:]...)
	}
	return rand.New(rand.NewChaCha8(store.Sum(identity)))
}
