package activities

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/store"
)

func readStages(source datasets.Source) ([]output, error) {
	hypnogram, err := source.Stages()
	if err != nil {
		return nil, err
	}
	data, err := json.Marshal(experiments.Stages{Format: store.Format, Stages: hypnogram})
	return []output{{experiments.OutputStages, data}}, err
}

func extract(ctx context.Context, task experiments.FeaturesTask) ([]output, error) {
	recording, err := task.Source.Signals()
	if err != nil {
		return nil, err
	}
	table, err := features.Extract(ctx, task.Step, recording)
	if err != nil {
		return nil, err
	}
	rows, rowsErr := experiments.EncodeFeatures(table)
	dropped, droppedErr := json.Marshal(experiments.Dropped{Format: store.Format, Dropped: table.Dropped})
	return []output{{experiments.OutputFeatures, rows}, {experiments.OutputDropped, dropped}}, errors.Join(rowsErr, droppedErr)
}
