package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/prose"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/report"
	"github.com/spf13/cobra"
)

// prediction is one use of the command.
type prediction struct {
	*app
	report.View
	file          *datasets.Single
	channels      *[]string
	stages        []string // beside the files
	seed          int64
	fold          int
	nearestTo     float64
	allowCommands bool
	given         func(flag string) bool

	told []string
}

func (a *app) predictCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "predict RUN FILE...",
		Short: "Score nights with a stored model",
		Long: "Score each night with a run's model and its preprocessing. Write its hypnogram as CSV, EDF+ and SVG,\n" +
			"and print its sleep statistics as CSV; a model of events writes and counts those instead.\nThe model is the final one, if the spec has final: true." + viewHelp,
		Example: "  sleepfold predict latest new/*.edf\n  sleepfold predict heart-paper.zip:wake-rem-nrem night.edf --channel 'ECG II' -o scored",
		Args:    cobra.MinimumNArgs(2),
	}
	flags := command.Flags()
	p := &prediction{app: a, file: fileFlags(flags), channels: channelFlag(flags), given: flags.Changed}
	dir := flags.StringP("output", "o", "predictions", "`folder` to write to")
	flags.Int64Var(&p.seed, "seed", 0, "use the model of this `seed` (default: the first)")
	flags.IntVar(&p.fold, "fold", 0, "use the model of this `fold`")
	flags.Float64Var(&p.nearestTo, "nearest-to", 0, "under validation.nearest, the nights' `value` of its attribute, such as their age")
	flags.StringArrayVar(&p.stages, "stages", nil, "for a model of events, a `file` with the stages to search in; once for each night")
	a.allowCommandsFlag(flags, &p.allowCommands)
	command.RunE = func(command *cobra.Command, args []string) (err error) {
		ctx := command.Context()
		if p.View, err = a.openView(ctx, args[0]); err != nil {
			return err
		}
		if len(p.Arms) > 1 {
			return config.Position{Source: args[0]}.Errorf("this names %d variants; name one, as in %s:%s", len(p.Arms), p.Record.ID,
				strings.ReplaceAll(p.Record.Spec.DescribeValues(p.Arms[0].Values), ", ", ","))
		}
		if math.IsNaN(p.nearestTo) || math.IsInf(p.nearestTo, 0) {
			return config.FlagError("nearest-to", errors.New("it must be a number, such as an age"))
		}
		if len(p.stages) > 0 && (!p.FindsEvents() || len(p.stages) != len(args)-1) {
			return config.FlagError("stages", errors.New("it is for a model of events; give it once for each night, in their order, or leave it out"))
		}
		if p.allowCommands {
			ctx = method.WithPermit(ctx, method.Permit{Fetch: p.Store.Get, Log: a.stderr})
		}
		return p.scoreAll(ctx, args[1:], *dir)
	}
	return command
}

// scoreAll goes on past a night that cannot be read.
func (p *prediction) scoreAll(ctx context.Context, files []string, dir string) error {
	p.tellAll(p.Warnings())
	var nights []report.Night
	var faults []error
	for i, name := range outputNames(files) {
		var stages string
		if len(p.stages) > 0 {
			stages = p.stages[i]
		}
		night, err := p.score(ctx, files[i], stages)
		if _, usage := errors.AsType[*config.Error](err); usage || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		} else if err != nil {
			faults = append(faults, err)
			continue
		}
		if err := p.write(night, filepath.Join(dir, name)); err != nil {
			return err
		}
		for _, loss := range experiments.CountLosses(night.Dropped) {
			p.tell("  %d dropped, %s", loss.Epochs, loss.Reason)
		}
		nights = append(nights, night)
	}
	if len(nights) > 0 && p.FindsEvents() {
		faults = append(faults, report.WriteEventStatistics(p.stdout, nights))
	} else if len(nights) > 0 {
		faults = append(faults, report.WriteSleepStatistics(p.stdout, nights))
	}
	return errors.Join(faults...)
}

func (p *prediction) write(night report.Night, base string) error {
	if p.FindsEvents() {
		p.tell("%s: %s among %s, in %s.events.csv", night.File, prose.Plural(len(night.Detections()), "event"), prose.Plural(len(night.Epochs), "candidate"), base)
		return writeFile(base+".events.csv", night.WriteEvents)
	}
	base += ".hypnogram"
	p.tell("%s: %s scored, in %s.{csv,edf,svg}", night.File, prose.Plural(len(night.Epochs), "epoch"), base)
	return cmp.Or(writeFile(base+".csv", night.WriteCSV), writeBytes(base+".edf", night.EDF()), writeBytes(base+".svg", night.SVG()))
}

func (p *prediction) tellOnce(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); !slices.Contains(p.told, line) {
		p.told = append(p.told, line)
		p.tell("%s", line)
	}
}

func (p *prediction) score(ctx context.Context, path, stages string) (report.Night, error) {
	file := *p.file
	file.Path = path
	contents, err := p.reader.Contents(ctx, file)
	if errors.Is(err, fs.ErrNotExist) {
		return report.Night{}, fmt.Errorf("%s is no file; correct its name", path)
	} else if err != nil {
		return report.Night{}, err
	}
	known := p.Record.RecordingWith(p.Arms[0], contents)
	fit, err := p.chooseFit(known)
	if err != nil {
		return report.Night{}, err
	}
	if length := p.Record.Recordings[p.Record.Folds[fit.Fold].Train[0]].Source.Grid.Length; file.EpochLength != 0 && file.EpochLength != length {
		return report.Night{}, config.FlagError("epoch-length", fmt.Errorf("the model was trained on epochs of %g s and scores no others; leave the flag out", length))
	}
	variant := p.Record.Spec.Variants[fit.Variant]
	if !p.allowCommands && slices.ContainsFunc(variant.Choices(), func(c method.Choice) bool { return c.Command }) {
		return report.Night{}, config.Position{Source: "run " + p.Record.ID}.Wrap(method.ErrNoPermit)
	}
	night := report.Night{File: path, Classes: variant.Labels.Classes}
	if report.SimulatedNote(p.Record.Spec.Variants) != "" {
		night.Mark = "By a model of SIMULATED data"
	}
	var material experiments.Material
	file = p.Record.ReadingOf(fit, known, file, p.given("offset"))
	if stages != "" {
		material.Stages, err = p.readStages(ctx, &file, stages, variant)
	} else {
		material.Stages, err = p.stagesOf(ctx, path, known, variant)
	}
	if err != nil {
		return night, err
	}
	if material.Tables, err = p.extract(ctx, file, known, variant.Features, &night); err != nil {
		return night, explainReading(file, err)
	}
	if !slices.ContainsFunc(material.Tables, func(t *features.Table) bool { return len(t.Epochs) > 0 }) {
		return night, explainReading(file, fmt.Errorf("%s: %w", path, errNoFeatures))
	}
	model, err := p.modelFor(ctx, fit, known, &material)
	if err != nil {
		return night, fmt.Errorf("%s: %w", path, err)
	}
	if night.Scored, err = model.Score(ctx, material); err == nil && len(night.Epochs) == 0 && !p.FindsEvents() {
		err = errNoFeatures
	}
	if err != nil {
		return night, explainReading(file, fmt.Errorf("%s: %w", path, err))
	}
	return night, nil
}

var errNoFeatures = errors.New("no epoch has features; check the channel with \"sleepfold inspect\", and the features with \"sleepfold extract\"")

// explainReading says what a table of numbers was taken for, which the user may never have said.
func explainReading(file datasets.Single, err error) error {
	if file.Kind != "beats" && file.Kind != "intervals" {
		return err
	}
	return fmt.Errorf("%w\n  it was read as %s; if it holds something else, say so with --kind and --time-unit", err,
		strings.TrimSuffix(file.Kind+" in "+file.TimeUnit, " in "))
}

func (p *prediction) extract(ctx context.Context, file datasets.Single, known int, steps []method.Choice, night *report.Night) ([]*features.Table, error) {
	var tables []*features.Table
	for _, choice := range steps {
		step, err := features.Steps.Open(choice)
		if err != nil {
			return nil, err
		}
		var read datasets.Night
		if known >= 0 && len(*p.channels) == 0 {
			read, err = p.reader.LoadAs(ctx, file, p.Record.Recordings[known].Source, step.Needs())
		} else {
			read, err = p.reader.Load(ctx, file, step.Needs(), *p.channels)
		}
		if err != nil {
			return nil, err
		}
		for _, warning := range read.Warnings {
			p.tellOnce("warning: %s", warning)
		}
		table, err := features.Extract(ctx, choice, read.Recording)
		if err != nil {
			return nil, fmt.Errorf("%s of %s: %w", choice.Step, file.Path, err)
		}
		night.Start, night.Grid, tables = read.Start, datasets.Grid{Length: read.EpochLength, Offset: file.Offset}, append(tables, table)
	}
	return tables, nil
}
