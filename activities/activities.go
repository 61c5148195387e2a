// Package activities does a run's tasks: it loads one from the store, calls
// the science, and stores the result. Only digests pass through Temporal.
package activities

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
	"go.temporal.io/sdk/activity"
)

// heartbeatInterval must stay well below the workflow's heartbeat timeout.
const heartbeatInterval = 2 * time.Second

// Activities are the activities of a worker on one store.
type Activities struct {
	Store  *store.Store
	Reader *datasets.Reader
}

// PageRequest asks for a part of a schedule.
type PageRequest struct {
	Schedule    store.Digest
	From, Limit int
}

// Page is a part of a schedule.
type Page struct {
	Batches []experiments.BatchRef
	More    bool
}

// ReadSchedule returns a part of a schedule, the whole of which may not fit a payload.
func (a *Activities) ReadSchedule(ctx context.Context, request PageRequest) (Page, error) {
	schedule, err := store.GetJSON[experiments.Schedule](ctx, a.Store, request.Schedule)
	if err != nil {
		return Page{}, a.conceal(ctx, err)
	}
	rest := schedule.Batches[min(request.From, len(schedule.Batches)):]
	return Page{Batches: rest[:min(request.Limit, len(rest))], More: len(rest) > request.Limit}, nil
}

// RunBatch does those tasks of a stored batch that are not done yet.
func (a *Activities) RunBatch(ctx context.Context, digest store.Digest) error {
	beating, stop := context.WithCancel(ctx)
	defer stop()
	go heartbeat(beating)

	batch, err := store.GetJSON[experiments.Batch](ctx, a.Store, digest)
	if err != nil {
		return a.conceal(ctx, err)
	}
	for _, task := range batch.Tasks {
		if err := a.run(ctx, task); err != nil {
			return a.conceal(ctx, fmt.Errorf("%s: %w", task.Title, err))
		}
	}
	return nil
}

// heartbeat shows that the worker lives, and is how news of a cancellation arrives.
func heartbeat(ctx context.Context) {
	ticks := time.Tick(heartbeatInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			activity.RecordHeartbeat(ctx)
		}
	}
}

func (a *Activities) run(ctx context.Context, task experiments.Task) error {
	key := task.Key()
	// An earlier attempt or another run may have got here first.
	if _, err := a.Store.Verify(ctx, key); !errors.Is(err, store.ErrMiss) {
		return err
	}
	outputs, err := a.compute(ctx, task)
	if err != nil {
		return err
	}

	// The entry goes last: once it exists, so does all that it names.
	entry := store.Entry{Key: key}
	for _, output := range outputs {
		digest, err := a.Store.Put(ctx, output.data)
		if err != nil {
			return err
		}
		entry.Outputs = append(entry.Outputs, store.Output{Name: output.name, Digest: digest, Size: int64(len(output.data))})
	}
	if entry.Build, err = store.PutJSON(ctx, a.Store, experiments.ThisBuild()); err != nil {
		return err
	}
	return a.Store.Commit(ctx, entry)
}

type output struct {
	name string
	data []byte
}

func (a *Activities) compute(ctx context.Context, task experiments.Task) (outputs []output, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the step has a bug and panicked: %v\n%s", cause, debug.Stack())
		}
	}()
	switch {
	case task.Stages != nil:
		return a.readStages(ctx, *task.Stages)
	case task.Features != nil:
		return a.extract(ctx, *task.Features)
	case task.Fit != nil:
		return a.fit(ctx, *task.Fit)
	}
	return nil, errors.New("the task is of a kind that this program does not know; use one build throughout")
}
