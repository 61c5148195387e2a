package activities

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/store"
	"go.temporal.io/sdk/temporal"
)

const failureType = "TaskFailure"

// conceal turns err into an error for Temporal. A message may name files and
// subjects, so it goes to the store, and only its digest into the history.
func (a *Activities) conceal(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if errors.Is(err, store.ErrMiss) {
		err = fmt.Errorf("%w; run the command again, which recomputes it", err)
	}
	options := temporal.ApplicationErrorOptions{NonRetryable: !transient(err)}
	digest, storeErr := a.Store.Put(ctx, []byte(err.Error()))
	if storeErr != nil {
		// The store's own error may name a path, but its kind names nothing.
		cause := "it is unavailable or refuses"
		if errno, ok := errors.AsType[syscall.Errno](storeErr); ok {
			cause = errno.Error()
		}
		message := fmt.Sprintf("cannot write to the store (%s); check its free space and permissions, then run the command again", cause)
		return temporal.NewApplicationErrorWithOptions(message, failureType, options)
	}
	options.Details = append(options.Details, digest)
	return temporal.NewApplicationErrorWithOptions("a task failed", failureType, options)
}

// transient reports whether another attempt may fare better. That is so when
// the system or a server refused something, and never for bad input.
func transient(err error) bool {
	errno, fromSystem := errors.AsType[syscall.Errno](err)
	return errors.Is(err, blob.ErrUnavailable) || fromSystem && !errors.Is(errno, fs.ErrNotExist) && !errors.Is(errno, fs.ErrPermission)
}

// Reveal returns the message that an activity kept out of err, if one did.
func Reveal(ctx context.Context, s *store.Store, err error) (message string, ok bool) {
	for ; err != nil; err = errors.Unwrap(err) {
		failure, isApplication := errors.AsType[*temporal.ApplicationError](err)
		if !isApplication || failure.Type() != failureType {
			continue
		}
		var digest store.Digest
		if failure.Details(&digest) != nil {
			return failure.Message(), true
		}
		stored, err := s.Get(ctx, digest)
		return string(stored), err == nil
	}
	return "", false
}
