package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

const (
	// shortestPause is between two looks at the store. They take a tenth of the
	// time at most, however many notes there are and however far away. A long run is looked at less often.
	shortestPause = 100 * time.Millisecond
	// serverPause is between two looks at the server and the workers.
	serverPause = 2 * time.Second
)

// Watch follows an attempt. All that it needs is in the store; a server adds
// what could not be written there.
type Watch struct {
	Store   *store.Store
	Attempt *experiments.Attempt
	Cluster *Cluster // may be nil
	// Timing, if set, lets the watch submit the attempt anew to a server that has lost it.
	Timing *Timing

	sight  Sight
	looked time.Time // at the server
}

// Close ends the connection to the server, if there is one.
func (w *Watch) Close() {
	if w.Cluster != nil {
		w.Cluster.Close()
	}
}

// Sight is how an attempt stands.
type Sight struct {
	experiments.Progress
	Workers []experiments.Worker
	// Alerts say what holds the attempt up at present.
	Alerts []string
}

// Look returns how the attempt stands. If its workflow is over and could not
// say so in the store, Look does that in its stead.
func (w *Watch) Look(ctx context.Context) (Sight, error) {
	// The server first: a workflow closes only after it has written what it could.
	var e execution
	var serverErr error
	due := time.Since(w.looked) >= serverPause
	if due && w.Cluster != nil {
		e, serverErr = w.Cluster.inspect(ctx, w.Attempt)
	}
	progress, err := w.Attempt.Progress(ctx)
	if err == nil {
		w.sight.Progress = progress
	}
	if w.sight.End == nil && e.closed != nil && serverErr == nil && (err == nil || !w.Attempt.Shared) {
		message, _ := e.closed.Reveal(ctx, w.Attempt)
		w.sight.End, err = &experiments.Run{State: experiments.Failed, Error: message}, nil
		_ = w.Attempt.End(ctx, *w.sight.End) // if the store still refuses, the run reads as unfinished
	}
	if w.sight.End != nil {
		w.sight.Alerts = nil
	}
	if err != nil || w.sight.End != nil || !due {
		return w.sight, err
	}

	w.looked, w.sight.Alerts = time.Now(), e.troubles
	alert := func(format string, args ...any) {
		w.sight.Alerts = append(w.sight.Alerts, fmt.Sprintf(format, args...))
	}
	switch {
	case serverErr != nil:
		alert("the Temporal server at %s does not answer; the run goes on when it is back", w.Cluster.address)
	case e.unknown && (w.Timing == nil || w.Cluster.Submit(ctx, w.Attempt, *w.Timing) != nil):
		alert("the Temporal server at %s does not know this run; run its spec again, which recomputes nothing", w.Cluster.address)
	}
	w.sight.Workers, err = experiments.Workers(ctx, w.Store, w.Attempt.Queue)
	if w.Cluster != nil && serverErr == nil && w.Attempt.Shared {
		here := w.Cluster.identity(ctx)
		w.sight.Workers = slices.DeleteFunc(w.sight.Workers, func(worker experiments.Worker) bool {
			elsewhere := here != "" && worker.Server != "" && worker.Server != here
			if elsewhere {
				alert("worker %s was last seen at another Temporal server or namespace; check its --temporal and --namespace", worker.Name)
			}
			return elsewhere
		})
	}
	if err == nil && len(w.sight.Workers) == 0 && w.Attempt.Shared {
		alert("no worker serves the store %s; the run waits until you start one with \"sleepfold worker\" and the same --temporal and --store", w.Store)
	}
	return w.sight, err
}

// Orphaned reports whether the process that alone could do the attempt is gone.
func (w *Watch) Orphaned() bool {
	const startingUp = 10 * time.Second
	return !w.Attempt.Shared && w.Cluster == nil && w.sight.End == nil && len(w.sight.Workers) == 0 && time.Since(w.Attempt.Run.Time) > startingUp
}

// Follow shows the attempt until it ends, and returns how. It outlasts any
// absence of the store or the server.
func (w *Watch) Follow(ctx context.Context, show func(Sight)) (experiments.Run, error) {
	for begun := time.Now(); ; {
		start := time.Now()
		sight, err := w.Look(ctx)
		if ctx.Err() != nil {
			return experiments.Run{}, context.Cause(ctx)
		}
		if err != nil {
			sight.Alerts = []string{"still watching, but the store cannot be read: " + err.Error()}
		}
		show(sight)
		if sight.End != nil {
			return *sight.End, nil
		}
		if err == nil && w.Orphaned() {
			return experiments.Run{}, errors.New("the process that was doing this run is gone; run its spec again to resume it")
		}
		select {
		case <-ctx.Done():
		case <-time.After(min(max(shortestPause, 9*time.Since(start), time.Since(begun)/100), serverPause)):
		}
	}
}
