package cli

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

// detachedVariable tells a process that it is to do an attempt which its parent has planned.
const detachedVariable = "SLEEPFOLD_DETACHED_ATTEMPT"

// handOver starts this very command again in the background, and returns once
// that is at work.
func (r *running) handOver(ctx context.Context, attempt *experiments.Attempt) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	log, err := os.CreateTemp("", "sleepfold-"+attempt.Run.ID+"-*.log")
	if err != nil {
		return fmt.Errorf("%w; set TMPDIR to a folder that you can write to", err)
	}
	defer func() { _ = log.Close() }()
	child := exec.Command(self, os.Args[1:]...)
	child.Env, child.Stdout, child.Stderr = append(os.Environ(), detachedVariable+"="+attempt.ID.String()), log, log
	child.SysProcAttr = apart()
	if err := child.Start(); err != nil {
		return err
	}
	exited := make(chan error, 1)
	go func() { exited <- child.Wait() }()
	for working := false; !working; {
		select {
		case <-ctx.Done():
			return ctx.Err() // the child stops when the attempt ends
		case err := <-exited:
			if _, ended, _ := attempt.Ended(ctx); !ended {
				return fmt.Errorf("the background process ended (%w); %s may say why", err, log.Name())
			}
			working = true
		case <-time.After(50 * time.Millisecond):
			workers, _ := experiments.Workers(ctx, r.store, attempt.Queue) // a fault of the store is the child's to wait out
			working = len(workers) > 0
		}
	}
	r.tell("Process %d carries on from here, and writes to %s.\n\"sleepfold status %s\" shows how far it is, and \"sleepfold cancel %[3]s\" stops it.",
		child.Process.Pid, log.Name(), attempt.Run.ID)
	return nil
}

// carryOn is the other side of handOver.
func (r *running) carryOn(ctx context.Context, attemptID string) (err error) {
	var id store.Digest
	if err := id.UnmarshalText([]byte(attemptID)); err != nil {
		return fmt.Errorf("%s: %w; unset it", detachedVariable, err)
	}
	if r.store, err = r.openStore(ctx); err != nil {
		return err
	}
	attempt, err := experiments.OpenAttempt(ctx, r.store, id)
	if err != nil {
		return err
	}
	run, err := r.workAlone(ctx, attempt)
	if abandon(ctx, attempt, err); err != nil {
		return err
	}
	return outcomeError(run)
}
