// Package worker connects to a Temporal server and sees a run through on it.
package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/workflows"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/worker"
)

const (
	progressInterval = 500 * time.Millisecond
	// farewell bounds the last call to a server when a run is interrupted.
	farewell = time.Second
)

// Job is the work that one run has left.
type Job struct {
	activities.Activities
	Run      string
	Schedule store.Digest
	// Progress is told, from time to time, how many tasks are done.
	Progress func(tasks int)
}

// Run has the server at address schedule the job, and does its tasks in this
// process, one for each core.
func Run(ctx context.Context, address string, job Job) error {
	c, err := client.DialContext(ctx, client.Options{HostPort: address, Logger: log.NewStructuredLogger(slog.New(slog.DiscardHandler))})
	if err != nil {
		return fmt.Errorf("no Temporal server answers at %s (%w); check the address, or leave out --temporal to use the built-in one", address, err)
	}
	defer c.Close()

	// The queue is this process's own: another's store and data may be elsewhere.
	name := "sleepfold-" + job.Run + "-" + rand.Text()[:8]
	working, stopWorking := context.WithCancel(ctx)
	defer stopWorking()
	w := worker.New(c, name, worker.Options{
		BackgroundActivityContext:          working,
		MaxConcurrentActivityExecutionSize: runtime.GOMAXPROCS(0),
		MaxHeartbeatThrottleInterval:       5 * time.Second,
		// The default is to try again for ever, which here would look like a hang.
		WorkflowPanicPolicy: worker.FailWorkflow,
		// With every core busy, a workflow may have to wait longer than the default second.
		DeadlockDetectionTimeout: time.Minute,
	})
	w.RegisterWorkflow(workflows.Experiment)
	w.RegisterActivity(&job.Activities)
	if err := w.Start(); err != nil {
		return fmt.Errorf("cannot work for the Temporal server at %s: %w", address, err)
	}
	defer func() {
		stopWorking()
		w.Stop()
	}()

	options := client.StartWorkflowOptions{ID: name, TaskQueue: name}
	execution, err := c.ExecuteWorkflow(ctx, options, workflows.Experiment, workflows.Input{Schedule: job.Schedule})
	if err != nil {
		return fmt.Errorf("cannot start the run on the Temporal server at %s: %w", address, err)
	}
	reported := make(chan struct{})
	go func() {
		defer close(reported)
		reportProgress(working, c, name, job.Progress)
	}()
	err = execution.Get(ctx, nil)
	stopWorking()
	<-reported

	if ctx.Err() != nil {
		// Without its worker the workflow would stay open on a lasting server.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewell)
		defer cancel()
		_ = c.TerminateWorkflow(last, name, "", "interrupted")
		return ctx.Err()
	}
	return explain(ctx, job.Store, err)
}

func reportProgress(ctx context.Context, c client.Client, workflowID string, report func(tasks int)) {
	ticks := time.Tick(progressInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		// A query that fails costs one update.
		var tasks int
		if answer, err := c.QueryWorkflow(ctx, workflowID, "", workflows.DoneQuery); err == nil && answer.Get(&tasks) == nil {
			report(tasks)
		}
	}
}

// explain turns a workflow's error into what the user should read.
func explain(ctx context.Context, s *store.Store, err error) error {
	if message, ok := activities.Reveal(ctx, s, err); ok {
		return errors.New(message)
	}
	var digest store.Digest
	failure, ok := errors.AsType[*temporal.ApplicationError](err)
	if !ok || failure.Type() != workflows.BatchFailure || failure.Details(&digest) != nil {
		return err
	}
	batch, batchErr := store.GetJSON[experiments.Batch](ctx, s, digest)
	if batchErr != nil {
		return err
	}
	return fmt.Errorf("%s: no attempt came to an end (%w); run the command again", batch.Tasks[0].Title, failure.Unwrap())
}
