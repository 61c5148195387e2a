package cli

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/dustin/go-humanize"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/internal/prose"
	"github.com/sleepfold/sleepfold/store"
	"github.com/spf13/cobra"
)

func (a *app) listCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the runs in the store, the latest first",
		Example: "  sleepfold list\n  sleepfold list --store s3://lab/sleepfold",
		Args:    cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			ctx := command.Context()
			s, err := a.openStore(ctx)
			if err != nil {
				return err
			}
			runs, err := experiments.Runs(ctx, s)
			if err != nil {
				return err
			}
			if len(runs) == 0 {
				a.tell("The store %s holds no run.", s)
				return nil
			}
			rows := [][]string{{"run", "name", "state", "time", "variants", "fits"}}
			for _, run := range runs {
				rows = append(rows, []string{run.ID, run.Name, string(listedState(ctx, s, run)), localTime(run.Time), strconv.Itoa(run.Variants), strconv.Itoa(run.Fits)})
			}
			return a.print(grid.Format(rows, 4))
		},
	}
}

// listedState says more of an unfinished run, if the store can.
func listedState(ctx context.Context, s *store.Store, run experiments.Run) experiments.State {
	if run.State != experiments.Unfinished {
		return run.State
	}
	attempt, err := experiments.OpenAttempt(ctx, s, run.Last)
	if err != nil {
		return run.State
	}
	workers, _ := experiments.Workers(ctx, s, attempt.Queue)
	return liveState(attempt, workers)
}

func (a *app) cancelCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "cancel RUN",
		Short:   "Stop a run, wherever it is under way",
		Long:    "Stop a run within seconds. Its finished tasks are kept, and running its spec again resumes it.\n\nRUN is an id, a unique prefix of one, a spec's name, or latest.",
		Example: "  sleepfold cancel latest",
		Args:    cobra.ExactArgs(1),
	}
	a.connectionFlags(command.Flags())
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		s, run, err := a.findRunToCancel(ctx, args[0])
		if err != nil {
			return err
		}
		for _, id := range run.Pending {
			watch, err := a.watch(ctx, s, id)
			if err != nil {
				return err
			}
			err = watch.Attempt.End(ctx, experiments.Run{State: experiments.Cancelled})
			if watch.Cluster != nil {
				watch.Cluster.Discard(ctx, watch.Attempt)
			}
			if watch.Close(); err != nil {
				return err
			}
		}
		if run.State != experiments.Unfinished && !run.UnderWay {
			a.tell("Run %s (%s) was not under way: its state is %s.", run.ID, run.Name, run.State)
		} else {
			a.tell("Run %s (%s) is cancelled. Running its spec again resumes it.", run.ID, run.Name)
		}
		return nil
	}
	return command
}

// findRunToCancel takes a spec's name for its run that is under way, even if a later one is over.
func (a *app) findRunToCancel(ctx context.Context, ref string) (*store.Store, experiments.Run, error) {
	s, run, err := a.findRun(ctx, []string{ref})
	if err != nil || ref != run.Name {
		return s, run, err
	}
	switch others, err := underWay(ctx, s, ref); {
	case err != nil || len(others) == 0:
		return s, run, err
	case len(others) == 1:
		return s, others[0], nil
	default:
		return nil, run, config.Position{Source: "RUN"}.Errorf("%d runs of %s are under way; cancel each by the id that \"sleepfold list\" shows", len(others), ref)
	}
}

func underWay(ctx context.Context, s *store.Store, name string) ([]experiments.Run, error) {
	runs, err := experiments.Runs(ctx, s)
	return slices.DeleteFunc(runs, func(run experiments.Run) bool { return run.Name != name || !run.UnderWay }), err
}

func (a *app) gcCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "gc",
		Short: "Delete from the store what no run needs",
		Long: "Delete what no run in \"sleepfold list\" needs in order to be opened or resumed. To free results,\n" +
			"name their runs with --forget. It is safe beside runs under way.",
		Example: "  sleepfold gc --dry-run --forget first-try --forget 3fa9\n  sleepfold gc --forget first-try",
		Args:    cobra.NoArgs,
	}
	dryRun := command.Flags().BoolP("dry-run", "n", false, "only say what would be deleted")
	forget := command.Flags().StringArray("forget", nil, "`RUN` to remove, with the results that no other run has; may be repeated")
	command.RunE = func(command *cobra.Command, _ []string) error {
		ctx := command.Context()
		a.onInterrupt = "the store is sound, and gc can be run again"
		s, err := a.openStore(ctx)
		if err != nil {
			return err
		}
		if !s.Exists() {
			return config.FlagError("store", fmt.Errorf("there is no store at %s; name one", s))
		}
		text, forgot, deleted := "", "Forgot", "Deleted"
		if *dryRun {
			forgot, deleted = "Would forget", "Would delete"
		}
		var ids []string
		for _, ref := range *forget {
			run, err := experiments.FindRun(ctx, s, ref)
			if err != nil {
				return err
			}
			ids, text = append(ids, run.ID), text+fmt.Sprintf("%s run %s (%s, %s).\n", forgot, run.ID, run.Name, run.State)
		}
		c, err := experiments.Collect(ctx, s, ids, *dryRun)
		if err != nil {
			return err
		}
		return a.print(text + fmt.Sprintf("%s %s: the results of %s, %s, and %s. That leaves %s.\n",
			deleted, humanize.Bytes(uint64(c.Entries.Bytes+c.Objects.Bytes+c.Other.Bytes)), prose.Plural(c.Entries.Files, "task"),
			prose.Plural(c.Objects.Files, "object"), prose.Plural(c.Other.Files, "other file"), humanize.Bytes(uint64(c.Kept.Bytes))))
	}
	return command
}

func (a *app) logsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "logs [RUN]",
		Short:   "Print what a run's commands printed",
		Long:    "Print what each task of a command step or model printed." + runHelp,
		Example: "  sleepfold logs\n  sleepfold logs my-sweep | grep -i warning",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			view, err := a.openView(command.Context(), refOf(args))
			if err != nil {
				return err
			}
			for _, task := range view.Record.Tasks {
				if task.Log == (store.Digest{}) {
					continue
				}
				log, err := view.Store.Get(command.Context(), task.Log)
				if err == nil {
					err = a.print(fmt.Sprintf("== %s\n%s\n", task.Title, bytes.TrimRight(log, "\r\n")))
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
	}
}
