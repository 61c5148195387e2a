package activities

import (
	"os"
	"syscall"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
)

func TestOnlyTheSystemsErrorsAreTriedAgain(t *testing.T) {
	for cause, want := range map[error]bool{syscall.EIO: true, syscall.ENOSPC: true, syscall.ENOENT: false, syscall.EACCES: false, os.ErrInvalid: false} {
		if got := transient(&datasets.FileError{Path: "f", Err: cause}); got != want {
			t.Errorf("transient(%v) = %v", cause, got)
		}
	}
}
