// Package activities does a run's tasks: it loads one from the store, calls
// the science, and stores the result. Only digests pass through Temporal.
package activities

import (
	"context"
	"sync"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

// Activities are the activities of a worker on one store.
type Activities struct {
	Store  *store.Store
	Reader *datasets.Reader
	// Worker says what this worker is and may do. It does no other task.
	Worker experiments.Worker
	// Room is shared out among the tasks under way.
	Room *Room
	// Once Draining is closed, tasks that have not begun go to other workers.
	// Once Halting is, so do those under way.
	Draining, Halting <-chan struct{}
	// Observe, if set, is told what becomes of each task.
	Observe func(Event)

	shelf      shelf
	unmetSince sync.Map // for each lack, when no worker was first seen to make up for it
}

// Outcome is what became of a task on this worker.
type Outcome string

// The outcomes of a task.
const (
	Computed Outcome = "computed"
	Cached   Outcome = "cached"
	Failed   Outcome = "failed"
	Declined Outcome = "declined" // left to a worker that has what it needs
	Delayed  Outcome = "delayed"  // by a fault that may pass
)

// Event tells of one task, or of a whole batch if Task is empty.
type Event struct {
	Run     string
	Phase   experiments.Phase
	Task    string
	Outcome Outcome
	Took    time.Duration
	Err     error
}

// Order is what every activity is told.
type Order struct {
	Attempt store.Digest
	// Shared is set if there may be other workers to turn to.
	Shared bool
	// Silence is how long a worker may go unheard before its work is given away.
	Silence time.Duration
	// Patience is how long to wait for a disk or a server to mend.
	Patience time.Duration
}

// PageRequest asks for a part of a schedule.
type PageRequest struct {
	Order
	From, Limit int
}

// Page is a part of a schedule.
type Page struct {
	Batches []experiments.BatchRef
	More    bool
}

// ReadSchedule returns a part of a schedule, the whole of which may not fit a payload.
func (a *Activities) ReadSchedule(ctx context.Context, request PageRequest) (page Page, err error) {
	err = a.takeTurn(ctx, request.Order, func(ctx context.Context, t *turn) error {
		schedule, err := store.GetJSON[experiments.Schedule](ctx, a.Store, t.attempt.Schedule)
		rest := schedule.Batches[min(request.From, len(schedule.Batches)):]
		page = Page{Batches: rest[:min(request.Limit, len(rest))], More: len(rest) > request.Limit}
		return err
	})
	return page, err
}

// BatchRequest asks for a batch to be done.
type BatchRequest struct {
	Order
	Batch experiments.BatchRef
}

// RunBatch does those tasks of a stored batch that are not done yet.
func (a *Activities) RunBatch(ctx context.Context, request BatchRequest) error {
	return a.takeTurn(ctx, request.Order, func(ctx context.Context, t *turn) error {
		batch, err := store.GetStrictJSON[experiments.Batch](ctx, a.Store, request.Batch.Digest)
		if err != nil {
			return err
		}
		if err := a.Store.Undisturbed(ctx, func() error { return t.runBatch(ctx, batch) }); err != nil {
			return err
		}
		return t.attempt.MarkDone(ctx, request.Batch)
	})
}

// Finish stores the record of the run.
func (a *Activities) Finish(ctx context.Context, order Order) error {
	return a.takeTurn(ctx, order, func(ctx context.Context, t *turn) error { return t.attempt.Finish(ctx) })
}

// AbandonRequest says why an attempt cannot go on.
type AbandonRequest struct {
	Order
	Reason Reason
}

// Abandon logs that the attempt has failed.
func (a *Activities) Abandon(ctx context.Context, request AbandonRequest) error {
	return a.takeTurn(ctx, request.Order, func(ctx context.Context, t *turn) error {
		message, err := request.Reason.Reveal(ctx, t.attempt)
		if err != nil {
			return err
		}
		return t.attempt.End(ctx, experiments.Run{State: experiments.Failed, Error: message})
	})
}
