package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/report"
	"github.com/sleepfold/sleepfold/store"
	"github.com/spf13/cobra"
)

const runHelp = "\n\nRUN is an id, a unique prefix of one, a spec's name, or latest (the default)."

func (a *app) listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the runs in the store, the latest first",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			s, err := a.openStore(command.Context())
			if err != nil {
				return err
			}
			runs, err := experiments.Runs(command.Context(), s)
			if err != nil {
				return err
			}
			if len(runs) == 0 {
				a.tell("The store %s holds no run.", s)
				return nil
			}
			rows := [][]string{{"run", "name", "state", "time", "variants", "fits"}}
			for _, run := range runs {
				rows = append(rows, []string{
					run.ID, run.Name, string(run.State), run.Time.Local().Format(time.DateTime), strconv.Itoa(run.Variants), strconv.Itoa(run.Fits),
				})
			}
			return a.print(grid.Format(rows, 4))
		},
	}
}

func (a *app) resultsCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "results [RUN]",
		Short:   "Print a run's results as CSV",
		Long:    "Print CSV with a row for each variant, seed, fold and test recording." + runHelp,
		Example: "  sleepfold results latest > results.csv\n  sleepfold results heart-paper --epochs > epochs.csv",
		Args:    cobra.MaximumNArgs(1),
	}
	epochs := command.Flags().Bool("epochs", false, "print each epoch's stage, prediction and scores instead")
	command.RunE = func(command *cobra.Command, args []string) error {
		s, record, err := a.openRun(command.Context(), args)
		if err != nil {
			return err
		}
		if note := report.SimulatedNote(record.Spec.Variants); note != "" {
			a.tell("%s", note)
		}
		if *epochs {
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

func (a *app) openRun(ctx context.Context, args []string) (*store.Store, *experiments.Record, error) {
	s, err := a.openStore(ctx)
	if err != nil {
		return nil, nil, err
	}
	run, err := experiments.FindRun(ctx, s, append(args, "latest")[0])
	if err != nil {
		return nil, nil, err
	}
	record, err := run.Open(ctx, s)
	return s, record, err
}
