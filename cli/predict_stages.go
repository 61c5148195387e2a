package cli

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/prose"
	"github.com/sleepfold/sleepfold/store"
)

// stagesOf returns the expert's stages of one of the run's own nights, and says where they matter.
func (p *prediction) stagesOf(ctx context.Context, path string, known int, v spec.Variant) (experiments.Stages, error) {
	omitted := v.Labels.Classes.Omitted()
	if known < 0 {
		if len(omitted) > 0 && p.FindsEvents() {
			p.tellOnce("warning: all epochs are searched, and the model knows only %v; name the night's hypnogram with --stages", v.Labels.Classes[0].Stages)
		} else if len(omitted) > 0 {
			p.tellOnce("warning: the model has no class for %v, and will give such epochs one of its own; it was trained and tested without them", omitted)
		}
		return experiments.Stages{}, nil
	}
	if len(omitted) > 0 {
		p.tell("%s is %s, so as in the run, its epochs that the expert scored %v are removed first.", path, p.Record.Recordings[known], omitted)
	}
	if v.Treatment.TrimWake != nil {
		p.tell("%s is %s, so as in the run, it is trimmed around the expert's sleep.", path, p.Record.Recordings[known])
	}
	return p.Record.Inputs(p.Store).Stages(ctx, known)
}

// readStages reads a night's hypnogram, and moves the night's epochs to where that has them.
func (p *prediction) readStages(ctx context.Context, file *datasets.Single, path string, v spec.Variant) (experiments.Stages, error) {
	step, err := features.Steps.Open(v.Features[0])
	if err != nil {
		return experiments.Stages{}, err
	}
	night, err := p.reader.Load(ctx, *file, step.Needs(), *p.channels)
	if err != nil {
		return experiments.Stages{}, err
	}
	hypnogram := *file
	// The detector of one stage, whose hypnogram this may be, calls all else other.
	hypnogram.Path, hypnogram.StageCodes = path, datasets.StageCodes{spec.Other: datasets.Unscored, "Sleep stage " + spec.Other: datasets.Unscored}
	maps.Copy(hypnogram.StageCodes, file.StageCodes)
	staging, err := p.reader.LoadStages(ctx, hypnogram, night)
	if unknown, ok := errors.AsType[*datasets.LabelError](err); ok {
		err = fmt.Errorf("%s: the labels %s name no stage; give a hypnogram that names %v, as the training data's did or a five-stage model's does",
			path, prose.Abridge(unknown.Labels, ", ", 8), v.Labels.Classes[0].Stages)
	}
	for _, warning := range staging.Warnings {
		p.tell("warning: %s", warning)
	}
	file.Offset = staging.Offset
	return experiments.Stages{Format: store.Format, EpochLength: file.EpochLength, Stages: staging.Hypnogram}, err
}
