package cli

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/spf13/cobra"
)

// What an unfinished run is shown as, if there is more to say.
const (
	stateRunning experiments.State = "running"
	stateWaiting experiments.State = "waiting" // for a worker
)

// status is what the command of that name shows.
type status struct {
	ID       string                      `json:"id"`
	Name     string                      `json:"name"`
	State    experiments.State           `json:"state"`
	Started  time.Time                   `json:"started,omitzero"`
	Ended    time.Time                   `json:"ended,omitzero"`
	Error    string                      `json:"error,omitempty"`
	Phases   []experiments.PhaseProgress `json:"phases"`
	Workers  []experiments.Worker        `json:"workers"`
	Alerts   []string                    `json:"alerts"`
	Failures []experiments.Notice        `json:"failures"`
	Setbacks []experiments.Notice        `json:"setbacks"`
	// Unshown counts the failures and setbacks that only --all gives.
	Unshown int `json:"unshown,omitempty"`
}

func (a *app) statusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "status [RUN]",
		Short:   "Show how far a run is, who works on it, and what has gone wrong",
		Long:    "Show each phase of a run, its workers, and the cause of each failure. It needs only the store;\nwith --temporal it also shows faults that the workers could not write there." + runHelp,
		Example: "  sleepfold status\n  sleepfold status my-sweep --follow",
		Args:    cobra.MaximumNArgs(1),
	}
	flags := command.Flags()
	follow := flags.BoolP("follow", "f", false, "keep showing progress until the run ends, and exit with 1 unless it has finished")
	all := flags.Bool("all", false, "show every failure and setback, not just twenty of each")
	format := choiceFlag(flags, "format", "`form` of the output", "text", "json")
	a.connectionFlags(flags)
	command.RunE = func(command *cobra.Command, args []string) error {
		ctx := command.Context()
		s, run, err := a.findRun(ctx, args)
		if err != nil {
			return err
		}
		if *follow {
			a.onInterrupt = "the run goes on"
			if run, err = a.followRun(ctx, s, run); err != nil {
				return err
			}
		}
		shown := status{ID: run.ID, Name: run.Name, State: run.State, Ended: run.Time}
		if hasProgress(run) {
			watch, err := a.watch(ctx, s, run.Last)
			if err != nil {
				return err
			}
			defer watch.Close()
			if shown, err = statusOf(ctx, watch, *all); err != nil {
				return err
			}
		}
		if *format == "json" {
			err = printJSON(a, shown.withoutNulls())
		} else {
			err = a.print(shown.String())
		}
		if *follow && err == nil {
			return outcomeError(run)
		}
		return err
	}
	return command
}

// hasProgress reports whether an attempt says more of a run than that every task was cached.
func hasProgress(run experiments.Run) bool {
	return run.Last != store.Digest{} && (run.State != experiments.Finished || run.Attempt == run.Last || run.UnderWay)
}

// followRun follows a run until it has ended, from one attempt to any that takes over.
func (a *app) followRun(ctx context.Context, s *store.Store, run experiments.Run) (experiments.Run, error) {
	const takingOver = time.Minute
	for hasProgress(run) {
		watch, err := a.watch(ctx, s, run.Last)
		if err != nil {
			return run, err
		}
		end, err := a.follow(ctx, watch)
		if watch.Close(); err != nil {
			return run, err
		}
		for since := time.Now(); ctx.Err() == nil; time.Sleep(200 * time.Millisecond) {
			if run, err = experiments.FindRun(ctx, s, run.ID); err != nil {
				return run, err
			}
			if run.Last != watch.Attempt.ID {
				break
			}
			if end.Error != experiments.Superseded || time.Since(since) > takingOver {
				return run, nil
			}
		}
	}
	return run, ctx.Err()
}

// watch does without a server that it cannot reach.
func (a *app) watch(ctx context.Context, s *store.Store, attemptID store.Digest) (*worker.Watch, error) {
	attempt, err := experiments.OpenAttempt(ctx, s, attemptID)
	if err != nil {
		return nil, err
	}
	watch := &worker.Watch{Store: s, Attempt: attempt}
	if _, ended, _ := attempt.Ended(ctx); attempt.Shared && a.temporal != "" && !ended {
		if watch.Cluster, err = a.dial(ctx); err != nil {
			a.tell("warning: %v", err)
		}
	}
	return watch, nil
}

func statusOf(ctx context.Context, watch *worker.Watch, all bool) (status, error) {
	sight, err := watch.Look(ctx)
	if err != nil {
		return status{}, err
	}
	run := watch.Attempt.Run
	s := status{ID: run.ID, Name: run.Name, State: liveState(watch.Attempt, sight.Workers), Started: run.Time, Phases: sight.Phases, Workers: sight.Workers, Alerts: sight.Alerts}
	if end := sight.End; end != nil {
		s.State, s.Ended, s.Error, s.Workers = end.State, end.Time, end.Error, nil
	} else if watch.Orphaned() {
		s.Alerts = append(s.Alerts, "the process that was doing this run is gone; run its spec again to resume it")
	}
	read := func(ids []experiments.NoticeID) ([]experiments.Notice, error) {
		if !all && len(ids) > maxNotices {
			ids, s.Unshown = ids[:maxNotices], s.Unshown+len(ids)-maxNotices
		}
		return watch.Attempt.Notices(ctx, ids)
	}
	if s.Failures, err = read(sight.Failures); err != nil {
		return s, err
	}
	s.Setbacks, err = read(sight.Setbacks)
	return s, err
}

// liveState returns the state of an attempt that has not ended.
func liveState(attempt *experiments.Attempt, workers []experiments.Worker) experiments.State {
	switch {
	case len(workers) > 0:
		return stateRunning
	case attempt.Shared:
		return stateWaiting
	}
	return experiments.Unfinished
}

func (s status) withoutNulls() status {
	s.Phases, s.Workers, s.Alerts = orEmpty(s.Phases), orEmpty(s.Workers), orEmpty(s.Alerts)
	s.Failures, s.Setbacks = orEmpty(s.Failures), orEmpty(s.Setbacks)
	return s
}

func orEmpty[T any](list []T) []T { return append([]T{}, list...) }

func (s status) String() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%s (run %s): %s", s.Name, s.ID, s.State)
	switch {
	case s.Started.IsZero():
		fmt.Fprintf(&text, " at %s, with every task cached\n", localTime(s.Ended))
		return text.String()
	case s.Ended.IsZero():
		fmt.Fprintf(&text, ", begun at %s (%s ago)\n\n", localTime(s.Started), time.Since(s.Started).Round(time.Second))
	default:
		fmt.Fprintf(&text, " at %s, after %s\n\n", localTime(s.Ended), s.Ended.Sub(s.Started).Round(time.Second))
	}
	rows := [][]string{{"phase", "tasks", "cached", "done", "failed", "left"}}
	for _, p := range s.Phases {
		rows = append(rows, []string{
			string(p.Phase), strconv.Itoa(p.Cached + p.ToDo), strconv.Itoa(p.Cached), strconv.Itoa(p.Done), strconv.Itoa(p.Failed), strconv.Itoa(p.ToDo - p.Done - p.Failed),
		})
	}
	text.WriteString(grid.Format(rows, 1))

	if len(s.Workers) > 0 {
		rows = [][]string{{"worker", "cores", "memory", "commands", "last seen"}}
		for _, w := range s.Workers {
			if w.Draining {
				w.Name += " (draining)"
			}
			rows = append(rows, []string{w.Name, strconv.Itoa(w.Cores), w.Memory.String(), strconv.FormatBool(w.Commands), time.Since(w.Seen).Round(time.Second).String() + " ago"})
		}
		text.WriteString("\n" + grid.Format(rows, 1))
	}
	for _, alert := range s.Alerts {
		fmt.Fprintf(&text, "\nAt present, %s.\n", alert)
	}
	writeNotices(&text, "Setbacks", s.Setbacks)
	writeNotices(&text, "Failures", s.Failures)
	if s.Unshown > 0 {
		fmt.Fprintf(&text, "\n--all shows %d more.\n", s.Unshown)
	}
	if s.Error != "" && !slices.ContainsFunc(s.Failures, func(n experiments.Notice) bool { return strings.HasPrefix(s.Error, n.String()) }) {
		fmt.Fprintf(&text, "\nCause: %s\n", s.Error)
	}
	return text.String()
}

func writeNotices(text *strings.Builder, heading string, notices []experiments.Notice) {
	if len(notices) > 0 {
		fmt.Fprintf(text, "\n%s:\n", heading)
	}
	for _, notice := range notices {
		fmt.Fprintf(text, "  %s  %s\n", localTime(notice.Time), describeNotice(notice))
	}
}

func localTime(t time.Time) string { return t.Local().Format(time.DateTime) }
