package activities

import (
	"context"
	"fmt"

	"github.com/sleepfold/sleepfold/experiments"
)

// A worker that dies takes all its tasks along, and at most one of them is the
// cause. So after aloneAfter losses a task runs alone, and only what happens
// then counts towards the maxLosses at which it fails.
const (
	aloneAfter = 2
	maxLosses  = 4
	// maxUnexplained bounds the losses in a row that befall an activity outside any task.
	maxUnexplained = 12
)

// countLosses returns how many workers have been lost over a task. Tasks are
// done in order, so a new loss belongs to the first that is still to do.
func (b *batch) countLosses(ctx context.Context, task experiments.Task) (losses int, err error) {
	if !b.retried {
		return 0, nil
	}
	key := task.Key()
	id := func(loss int) experiments.NoticeID { return experiments.SetbackID(fmt.Sprint("loss ", loss, " ", key)) }
	for ; ; losses++ {
		if _, posted, err := b.attempt.Notice(ctx, id(losses+1)); err != nil {
			return 0, err
		} else if !posted {
			break
		}
	}
	if b.update(func(*Pulse) {}).Losses == 0 {
		return losses, nil
	}

	counts := losses < aloneAfter
	if !counts {
		if _, counts, err = b.attempt.Notice(ctx, experiments.TrialID(key)); err != nil {
			return 0, err
		}
	}
	if counts {
		losses++
		cause := fmt.Sprintf("its worker died or fell silent (%d of at most %d times)", losses, maxLosses)
		if err := b.attempt.Post(ctx, id(losses), experiments.Notice{Task: task.Title, Cause: cause}); err != nil {
			return 0, err
		}
		if err := b.attempt.Retract(ctx, experiments.TrialID(key)); err != nil {
			return 0, err
		}
	}
	b.update(func(p *Pulse) { p.Losses = 0 })
	b.beat(ctx)
	return losses, sleep(ctx, 2*HeartbeatThrottle) // for that beat to leave before the task can crash again
}

// putOnTrial notes that a task has the worker to itself, until it leaves.
func (b *batch) putOnTrial(ctx context.Context, task experiments.Task, leave func()) (func(), error) {
	trial := experiments.TrialID(task.Key())
	if err := b.attempt.Post(ctx, trial, experiments.Notice{Worker: b.Worker.Name, Task: task.Title, Cause: "running alone"}); err != nil {
		leave()
		return nil, err
	}
	return func() {
		_ = b.attempt.Retract(ctx, trial) // at worst, one more loss is held against the task
		leave()
	}, nil
}
