package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/report"
	"github.com/sleepfold/sleepfold/store"
	"github.com/spf13/cobra"
)

const runHelp = "\n\nRUN is an id, a unique prefix of one, a spec's name, or latest (the default)."

func (a *app) resultsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "results [RUN]",
		Short:   "Print a run's results as CSV",
		Long:    "Print CSV with a row for each variant, seed, fold and test recording." + runHelp,
		Example: "  sleepfold results latest > results.csv\n  sleepfold results heart-paper --epochs > epochs.csv",
		Args:    cobra.MaximumNArgs(1),
	}
	epochs := command.Flags().Bool("epochs", false, "print each epoch's stage, prediction and scores instead")
	picks := command.Flags().Bool("picks", false, "print the inner scores by which select picked instead")
	command.MarkFlagsMutuallyExclusive("epochs", "picks")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, record, err := a.openRun(command.Context(), args)
		if err != nil {
			return err
		}
		for _, note := range []string{report.SimulatedNote(record.Spec.Variants), report.IncompleteNote(record)} {
			if note != "" {
				a.tell("%s", note)
			}
		}
		switch {
		case *picks && record.Spec.Select == nil:
			return flagError("picks", fmt.Errorf("run %s picked nothing; add select to its spec and run that", record.ID))
		case *picks:
			return report.WritePicks(a.stdout, record)
		case *epochs:
			return report.WriteEpochs(command.Context(), a.stdout, s, record)
		}
		return report.WriteResults(command.Context(), a.stdout, s, record)
	}
	return command
}

func (a *app) tableCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "table [RUN]",
		Short:   "Print a run's tables, over subjects or pooled over seeds",
		Long:    "Print the mean and SD of each metric, for each variant and test dataset." + runHelp,
		Example: "  sleepfold table latest --seed 1\n  sleepfold table heart-paper --over seeds",
		Args:    cobra.MaximumNArgs(1),
	}
	var options report.Options
	flags := command.Flags()
	flags.StringVar((*string)(&options.Over), "over", string(report.Subjects),
		"`unit` of the mean and SD: subjects, recordings, or seeds (with all recordings' epochs pooled)")
	flags.Int64SliceVar(&options.Seeds, "seed", nil, "count only these `seeds`, separated by commas")
	flags.BoolVar(&options.Brief, "brief", false, "print one line for each variant and test dataset")
	command.RunE = func(command *cobra.Command, args []string) error {
		units := []string{string(report.Subjects), string(report.Recordings), string(report.Seeds)}
		if !slices.Contains(units, string(options.Over)) {
			return flagError("over", suggest.Unknown("unit", string(options.Over), units))
		}
		s, record, err := a.openRun(command.Context(), args)
		if err != nil {
			return err
		}
		for _, seed := range options.Seeds {
			if !slices.ContainsFunc(record.Fits, func(fit experiments.Fit) bool { return fit.Seed == seed }) {
				return flagError("seed", fmt.Errorf("run %s has no seed %d; add it to the spec and run that", record.ID, seed))
			}
		}
		return report.WriteTables(command.Context(), a.stdout, s, record, options)
	}
	return command
}

func (a *app) findRun(ctx context.Context, args []string) (*store.Store, experiments.Run, error) {
	s, err := a.openStore(ctx)
	if err != nil {
		return nil, experiments.Run{}, err
	}
	run, err := experiments.FindRun(ctx, s, append(args, "latest")[0])
	return s, run, err
}

func (a *app) openRun(ctx context.Context, args []string) (*store.Store, *experiments.Record, error) {
	s, run, err := a.findRun(ctx, args)
	if err != nil {
		return nil, nil, err
	}
	record, err := run.Open(ctx, s)
	return s, record, err
}
