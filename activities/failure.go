package activities

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/store"
	"go.temporal.io/sdk/temporal"
)

// The types of the errors that Temporal sees.
const (
	failureType  = "Failure"
	endedType    = "Ended"
	handBackType = "HandBack"
)

// Reason is why an attempt cannot go on. The full text may name files and
// subjects, so it is a notice in the store, and Temporal has only its name.
type Reason struct {
	Notice experiments.NoticeID
	// Plain stands in where the store could not take the notice.
	Plain string
}

// ReasonOf returns the reason in the error of an activity or its workflow.
func ReasonOf(err error) Reason {
	var reason Reason
	if failure, ok := errors.AsType[*temporal.ApplicationError](err); ok && failure.Type() == failureType && failure.Details(&reason) == nil {
		return reason
	}
	if err == nil {
		return Reason{Plain: "the run has ended without a trace in the store, so it may have been forgotten; run the command again"}
	}
	return Reason{Plain: fmt.Sprintf("the run was ended on the Temporal server (%v); run the command again", err)}
}

// HasEnded reports whether an activity found its attempt cancelled or otherwise over.
func HasEnded(err error) bool {
	failure, ok := errors.AsType[*temporal.ApplicationError](err)
	return ok && failure.Type() == endedType
}

// Reveal returns the reason in full, if the store has it.
func (r Reason) Reveal(ctx context.Context, attempt *experiments.Attempt) (string, error) {
	if r.Notice == "" {
		return r.Plain, nil
	}
	notice, posted, err := attempt.Notice(ctx, r.Notice)
	if !posted {
		return r.Plain, err
	}
	if attempt.Shared && !strings.Contains(notice.Cause, notice.Worker) {
		return fmt.Sprintf("%s\n(on worker %s)", notice, notice.Worker), nil
	}
	return notice.String(), nil
}

// taskFailure is the error of a task whose notice is posted.
type taskFailure struct{ notice experiments.NoticeID }

func (taskFailure) Error() string { return "a task failed" }

// verdict turns the error of a turn into one for Temporal.
func (t *turn) verdict(ctx context.Context, err error) error {
	failure, posted := errors.AsType[taskFailure](err)
	reason := Reason{failure.notice, failure.Error()}
	switch {
	case err == nil:
		return nil
	case errors.Is(err, errEnded) || errors.Is(context.Cause(ctx), errEnded):
		return temporal.NewNonRetryableApplicationError(errEnded.Error(), endedType, nil)
	case errors.Is(err, errHandBack) || ctx.Err() != nil:
		return temporal.NewApplicationErrorWithOptions(errHandBack.Error(), handBackType, temporal.ApplicationErrorOptions{NextRetryDelay: 100 * time.Millisecond})
	case !posted:
		t.observe(Event{Outcome: Failed, Err: err})
		reason.Notice = experiments.CauseID
		if err := t.board.Post(ctx, reason.Notice, experiments.Notice{Worker: t.Worker.Name, Cause: err.Error()}); err != nil {
			reason = Reason{Plain: nameless(err) + "; mend that, then run the command again"}
		}
	}
	return temporal.NewNonRetryableApplicationError(reason.Plain, failureType, nil, reason)
}

// nameless describes an error of the store by its kind, which names no path.
func nameless(err error) string {
	cause := "it refuses"
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		cause = errno.Error()
	} else if errors.Is(err, blob.ErrUnavailable) {
		cause = blob.ErrUnavailable.Error()
	}
	return fmt.Sprintf("cannot write to the store (%s)", cause)
}

// passing are the system's errors that time, or someone's clearing up, may mend.
var passing = []error{
	syscall.ENOSPC, syscall.EDQUOT, syscall.EIO, syscall.ESTALE, syscall.ETIMEDOUT, syscall.ENOTCONN, syscall.EHOSTDOWN,
	syscall.EMFILE, syscall.ENFILE, syscall.ENOMEM, syscall.EAGAIN,
	blob.ErrUnavailable, store.ErrNewer,
}

// transient reports whether a later try or another worker may fare better,
// which for bad input is never so.
func transient(err error) bool {
	return slices.ContainsFunc(passing, func(kind error) bool { return errors.Is(err, kind) })
}
