package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os/exec"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
)

// A task that declares no need is taken to want a core, and memory for a few
// copies of its input.
const (
	baseMemory  = 32 << 20
	inputCopies = 3
)

// admit waits until this worker has room for a task. Its error may say that
// the task is for another worker, or for none.
func (b *batch) admit(ctx context.Context, task experiments.Task) (leave func(), err error) {
	need := task.Need()
	if err := b.claim(ctx, task, need); err != nil {
		return nil, err
	}
	losses, err := b.countLosses(ctx, task)
	if err != nil {
		return nil, err
	}
	if losses >= maxLosses {
		return nil, fmt.Errorf("its worker died or fell silent %d times, the last %d with no other task beside it; "+
			"look in the workers' logs for a crash, and if memory ran out, set a higher memory beside the step's parameters", losses, maxLosses-aloneAfter)
	}
	declared, input, err := b.demand(ctx, task)
	if err != nil {
		return nil, err
	}
	need.Memory = declared.Memory
	if err := b.claim(ctx, task, need); err != nil {
		return nil, err
	}
	demand := method.Limits{Cores: max(declared.Cores, 1), Memory: max(declared.Memory, baseMemory+inputCopies*input)}
	if losses >= aloneAfter {
		demand.Cores = b.Worker.Cores
	}
	queueing := time.Duration(math.MaxInt64)
	if b.Shared {
		queueing = b.Silence / 3
	}
	switch leave, err = b.Room.enter(ctx, demand, queueing); {
	case err != nil:
		return nil, err
	case b.draining():
		leave()
		return nil, errHandBack
	case losses >= aloneAfter:
		return b.putOnTrial(ctx, task, leave)
	}
	return leave, nil
}

// demand returns what the spec or the method says that a task needs, and the
// size of its input.
func (b *batch) demand(ctx context.Context, task experiments.Task) (declared method.Limits, input method.Bytes, err error) {
	switch {
	case task.Features != nil:
		for _, file := range task.Features.Source.Files {
			input += method.Bytes(max(file.Size, file.Unpacked))
		}
		declared, err = declaredNeed(features.Steps, task.Features.Step, input)
	case task.Embedding != nil:
		declared = task.Embedding.Embedder.Limits.Or(method.Limits{Memory: task.Embedding.Memory})
	case task.Fit != nil:
		if input, err = b.inputs.size(ctx, *task.Fit); err == nil {
			declared, err = declaredNeed(learn.Learners, task.Fit.Model, input)
		}
	}
	return declared, input, err
}

func declaredNeed[T any](registry *method.Registry[T], choice method.Choice, input method.Bytes) (method.Limits, error) {
	opened, err := registry.Open(choice)
	if heavy, ok := any(opened).(method.Heavy); ok {
		return choice.Limits.Or(heavy.Demand(input)), err
	}
	return choice.Limits, err
}

// claim returns nil if this worker meets a need. If not, the task is left to a
// worker that does, or fails once none has shown up for a while.
func (b *batch) claim(ctx context.Context, task experiments.Task, need experiments.Need) error {
	lack := b.Worker.Meets(need)
	if lack == nil || !b.Shared {
		return lack
	}
	if err := b.decline(ctx, task, experiments.SetbackID(lack.Error()), lack); err != nil {
		return err
	}
	topic := b.Attempt.String() + lack.Error()
	for !b.draining() {
		workers, err := experiments.Workers(ctx, b.Store, b.attempt.Queue)
		if err != nil {
			return err
		}
		able := slices.ContainsFunc(workers, func(w experiments.Worker) bool { return w.Meets(need) == nil && !w.Draining })
		if able {
			b.unmetSince.Delete(topic)
		} else if since, _ := b.unmetSince.LoadOrStore(topic, time.Now()); time.Since(since.(time.Time)) > b.Silence {
			return lack
		}
		// Without a pause, an idle worker would decline tasks as fast as they came.
		if err := sleep(ctx, b.Silence/30); err != nil || able {
			return errors.Join(err, errHandBack)
		}
	}
	return errHandBack
}

// passOn hands a task back if it has failed for want of a file or a program,
// and some worker that could do it has not yet found the same.
func (b *batch) passOn(ctx context.Context, task experiments.Task, cause error) error {
	lacking := errors.Is(cause, fs.ErrNotExist) || errors.Is(cause, fs.ErrPermission) || errors.Is(cause, exec.ErrNotFound)
	if !b.Shared || !lacking {
		return nil
	}
	id := func(worker string) experiments.NoticeID { return experiments.SetbackID(worker + cause.Error()) }
	workers, err := experiments.Workers(ctx, b.Store, b.attempt.Queue)
	if err != nil {
		return err
	}
	for _, other := range workers {
		if other.Name == b.Worker.Name || other.Draining || other.Meets(task.Need()) != nil {
			continue
		}
		if _, tried, err := b.attempt.Notice(ctx, id(other.Name)); err != nil {
			return err
		} else if tried {
			continue
		}
		return cmp.Or(b.decline(ctx, task, id(b.Worker.Name), cause), sleep(ctx, b.Silence/30), errHandBack)
	}
	return nil
}

// decline tells the log and the user why a task is left to other workers.
func (b *batch) decline(ctx context.Context, task experiments.Task, id experiments.NoticeID, cause error) error {
	b.observe(Event{Phase: task.Phase(), Task: task.Title, Outcome: Declined, Err: cause})
	return b.attempt.Post(ctx, id, experiments.Notice{Worker: b.Worker.Name, Cause: "a task was left to other workers: " + cause.Error()})
}
