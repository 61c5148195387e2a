// Package workflows decides the order of a run's tasks, how many are under way
// at once, and how often one is tried. It does no I/O and sees only digests.
//
// A run under way must survive an upgrade of its workers. A change to the
// commands that a workflow issues therefore goes behind workflow.GetVersion;
// the histories in testdata fail the tests otherwise.
package workflows

import (
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

const (
	// pageSize batches make about 6,000 history events; Temporal allows 51,200.
	// Retries add none.
	pageSize = 1000
	// maxInFlight batches keep 2,000 pending activities, its other limit, far off.
	maxInFlight = 512
)

// work lends its methods' names to the activities; it is never called.
var work *activities.Activities

// Input is the input of [Experiment].
type Input struct {
	activities.Order
	// Batches are those that earlier pages got done.
	Batches int
}

// Experiment does an attempt's batches, one phase after another, and has its
// record written or its failure logged. It continues as new after each page of
// the schedule.
func Experiment(ctx workflow.Context, in Input) error {
	ctx = workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		// A fit may rightly take days. It is the heartbeat that notices a dead worker.
		StartToCloseTimeout: 365 * 24 * time.Hour,
		HeartbeatTimeout:    in.Silence,
		// Temporal would count a drained worker and an outage alike with a crash.
		// So it tries without end, and the activities keep the two bounds: Patience
		// for faults, and a few lost workers for each task.
		RetryPolicy: &temporal.RetryPolicy{InitialInterval: time.Second, BackoffCoefficient: 1},
	})
	done, more, err := runPage(ctx, in)
	if err == nil && more {
		in.Batches += done
		return workflow.NewContinueAsNewError(ctx, Experiment, in)
	}
	if err == nil {
		err = workflow.ExecuteActivity(ctx, work.Finish, in.Order).Get(ctx, nil)
	}
	if err == nil || activities.HasEnded(err) {
		return nil
	}

	request := activities.AbandonRequest{Order: in.Order, Reason: activities.ReasonOf(err)}
	if !in.Shared {
		request.Patience = 0 // its client is there to be told
	}
	ctx, _ = workflow.NewDisconnectedContext(ctx)
	_ = workflow.ExecuteActivity(ctx, work.Abandon, request).Get(ctx, nil) // the first error is the one that matters
	return err
}

// runPage does one page of the schedule, and stops at the first error.
func runPage(ctx workflow.Context, in Input) (done int, more bool, err error) {
	var page activities.Page
	request := activities.PageRequest{Order: in.Order, From: in.Batches, Limit: pageSize}
	if err := workflow.ExecuteActivity(ctx, work.ReadSchedule, request).Get(ctx, &page); err != nil {
		return 0, false, err
	}
	// Or the batches in the queue would stand before the logging of a failure.
	ctx, cancel := workflow.WithCancel(ctx)
	defer cancel()

	var (
		finishing = workflow.NewSelector(ctx)
		inFlight  int
		phase     experiments.Phase
	)
	drainTo := func(limit int) {
		for inFlight > limit && err == nil {
			finishing.Select(ctx)
		}
	}
	for _, batch := range page.Batches {
		limit := maxInFlight - 1
		if batch.Phase != phase {
			phase, limit = batch.Phase, 0
		}
		if drainTo(limit); err != nil {
			return 0, false, err
		}
		inFlight++
		finishing.AddFuture(workflow.ExecuteActivity(ctx, work.RunBatch, activities.BatchRequest{Order: in.Order, Batch: batch}), func(result workflow.Future) {
			inFlight--
			err = result.Get(ctx, nil)
		})
	}
	drainTo(0)
	return len(page.Batches), page.More, err
}
