// Package workflows decides the order of a run's tasks, how many are under way
// at once, and how often one is tried. It does no I/O and sees only digests.
package workflows

import (
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

const (
	// pageSize batches make about 6,000 history events; Temporal allows 51,200.
	pageSize = 1000
	// maxInFlight batches keep 2,000 pending activities, its other limit, far off.
	maxInFlight = 256
	maxAttempts = 5
)

// DoneQuery is the query that returns the number of tasks done.
const DoneQuery = "done"

// BatchFailure is the type of the error with which [Experiment] fails. Its
// detail is the digest of the batch, and its cause the activity's error.
const BatchFailure = "BatchFailure"

var activityOptions = workflow.ActivityOptions{
	// A fit may rightly take days. It is the heartbeat that notices a dead worker.
	StartToCloseTimeout: 30 * 24 * time.Hour,
	HeartbeatTimeout:    30 * time.Second,
	RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumAttempts: maxAttempts},
}

// work lends its methods' names to the activities; it is never called.
var work *activities.Activities

// Input is the input of [Experiment].
type Input struct {
	Schedule store.Digest
	// What earlier pages got done.
	Batches, Tasks int
}

// Experiment does a schedule's batches, one phase after another, and stops at
// the first failure. It continues as new after each page of the schedule.
func Experiment(ctx workflow.Context, in Input) error {
	if err := workflow.SetQueryHandler(ctx, DoneQuery, func() (int, error) { return in.Tasks, nil }); err != nil {
		return err
	}
	ctx = workflow.WithActivityOptions(ctx, activityOptions)
	var page activities.Page
	request := activities.PageRequest{Schedule: in.Schedule, From: in.Batches, Limit: pageSize}
	if err := workflow.ExecuteActivity(ctx, work.ReadSchedule, request).Get(ctx, &page); err != nil {
		return err
	}

	var (
		finishing = workflow.NewSelector(ctx)
		inFlight  int
		phase     experiments.Phase
		failure   error
	)
	drainTo := func(limit int) error {
		for inFlight > limit && failure == nil {
			finishing.Select(ctx)
		}
		return failure
	}
	for _, batch := range page.Batches {
		limit := maxInFlight - 1
		if batch.Phase != phase {
			phase, limit = batch.Phase, 0
		}
		if err := drainTo(limit); err != nil {
			return err
		}
		inFlight++
		finishing.AddFuture(workflow.ExecuteActivity(ctx, work.RunBatch, batch.Digest), func(result workflow.Future) {
			inFlight--
			switch err := result.Get(ctx, nil); {
			case err == nil:
				in.Batches, in.Tasks = in.Batches+1, in.Tasks+batch.Tasks
			case temporal.IsCanceledError(err):
				failure = err
			default:
				failure = temporal.NewNonRetryableApplicationError("a batch failed", BatchFailure, err, batch.Digest)
			}
		})
	}
	if err := drainTo(0); err != nil || !page.More {
		return err
	}
	return workflow.NewContinueAsNewError(ctx, Experiment, in)
}
