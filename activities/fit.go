package activities

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/sleepfold/sleepfold/experiments"
)

func fit(ctx context.Context, in *inputs, task experiments.FitTask) ([]output, error) {
	split, err := in.split(ctx, task.Split)
	if err != nil {
		return nil, err
	}
	train, err := in.samples(ctx, task, split.Features, split.Train)
	if err != nil {
		return nil, err
	}
	model, evaluation, err := task.Train(ctx, split.Features, train)
	if err != nil {
		return nil, err
	}
	encodedModel, modelErr := json.Marshal(model)

	// No test recording's stages are opened until the model is final.
	test, err := in.samples(ctx, task, split.Features, split.Test)
	if err != nil {
		return nil, err
	}
	model.Model = task.Model // with its limits
	predicted, scores, err := model.Test(ctx, test)
	if err != nil {
		return nil, err
	}
	evaluation.Recordings = scores
	predictions, predictionsErr := experiments.EncodePredictions(task.Classes.Names(), predicted)
	encodedEvaluation, evaluationErr := json.Marshal(evaluation)
	return []output{
		{name: experiments.OutputSplit, data: split.data, stored: true},
		{name: experiments.OutputModel, data: encodedModel},
		{name: experiments.OutputPredictions, data: predictions},
		{name: experiments.OutputEvaluation, data: encodedEvaluation},
	}, errors.Join(modelErr, predictionsErr, evaluationErr)
}

func embed(ctx context.Context, in *inputs, task experiments.EmbeddingTask) ([]output, error) {
	split, err := in.split(ctx, task.Split)
	if err != nil {
		return nil, err
	}
	recordings := make([]experiments.Material, len(split.Train))
	for i, member := range split.Train {
		if recordings[i], err = in.material(ctx, member); err != nil {
			return nil, err
		}
	}
	embedding, err := task.Embed(ctx, split.Features, recordings)
	if err != nil {
		return nil, err
	}
	data, err := embedding.Encode()
	return []output{{name: experiments.OutputSplit, data: split.data, stored: true}, {name: experiments.OutputEmbedding, data: data}}, err
}
