package cli

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/report"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/sleepfold/sleepfold/worker/embedded"
	"github.com/spf13/cobra"
)

// maxFullTables is the most variants whose tables a run prints in full.
const maxFullTables = 6

func (a *app) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run SPEC",
		Short: "Run or resume an experiment and print its tables",
		Long: "Run an experiment and print its tables. Only what the store lacks is computed,\n" +
			"so after an interruption or a change to the spec, just run it again.",
		Example: "  sleepfold run experiment.yaml\n  sleepfold run experiment.yaml --set seeds=1..5 --set features.center=median",
		Args:    cobra.ExactArgs(1),
	}
	overrides := setFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		return a.run(command.Context(), args[0], *overrides, false)
	}
	return command
}

func (a *app) run(ctx context.Context, file string, overrides []string, brief bool) error {
	start := time.Now()
	s, plan, err := a.plan(ctx, file, overrides)
	if err != nil {
		return err
	}
	a.tell("%s", describeRun(&plan.Record))
	record, err := a.complete(ctx, s, plan)
	if err != nil {
		_ = plan.Abandon(ctx, err) // if this fails too, the run reads as unfinished
		return err
	}

	var computed []string
	cached := 0
	for _, count := range plan.Counts() {
		computed, cached = append(computed, fmt.Sprintf("%s %d", count.Phase, count.ToDo)), cached+count.Cached
	}
	a.tell("Done in %s. Tasks computed: %s. Cached: %d.\n", time.Since(start).Round(100*time.Millisecond), strings.Join(computed, ", "), cached)
	brief = brief || len(record.Spec.Variants) > maxFullTables
	return report.WriteTables(ctx, a.stdout, s, record, report.Options{Over: report.Subjects, Brief: brief})
}

func (a *app) complete(ctx context.Context, s *store.Store, plan *experiments.Plan) (*experiments.Record, error) {
	if !plan.Done() {
		if err := a.compute(ctx, s, plan); err != nil {
			return nil, err
		}
	}
	return plan.Finish(ctx)
}

func (a *app) compute(ctx context.Context, s *store.Store, plan *experiments.Plan) error {
	schedule, err := plan.Start(ctx)
	if err != nil {
		return err
	}
	address := a.temporal
	if address == "" {
		server, err := embedded.Start()
		if err != nil {
			return err
		}
		defer func() {
			if err := server.Close(); err != nil {
				a.tell("warning: %v", err)
			}
		}()
		address = server.Address
	}
	progress := newProgress(a.stderr, plan.Counts())
	err = worker.Run(ctx, address, worker.Job{
		Activities: activities.Activities{Store: s, Reader: a.reader}, Run: plan.Record.ID, Schedule: schedule, Progress: progress.update,
	})
	progress.close(err == nil)
	return err
}
