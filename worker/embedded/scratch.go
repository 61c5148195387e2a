package embedded

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/gofrs/flock"
)

const scratchPrefix = "sleepfold-temporal-"

// scratch is a temporary folder. It is locked while its process lives, so that
// a later one can tell whether it was left behind.
type scratch struct {
	dir  string
	lock *flock.Flock
}

func scratchAt(dir string) *scratch { return &scratch{dir, flock.New(filepath.Join(dir, "lock"))} }

func newScratch() (*scratch, error) {
	removeAbandoned()
	dir, err := os.MkdirTemp("", scratchPrefix)
	if err != nil {
		return nil, err
	}
	s := scratchAt(dir)
	_, _ = s.lock.TryLock() // where there are no locks, nobody can take this one either
	return s, nil
}

// removeAbandoned deletes the folders of killed processes, as far as it can.
func removeAbandoned() {
	entries, _ := os.ReadDir(os.TempDir())
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		// The owner of a new folder may not have locked it yet.
		if info, err := entry.Info(); err != nil || time.Since(info.ModTime()) < time.Minute {
			continue
		}
		s := scratchAt(filepath.Join(os.TempDir(), entry.Name()))
		if abandoned, _ := s.lock.TryLock(); abandoned {
			_ = s.remove()
		}
	}
}

func (s *scratch) remove() error {
	err := errors.Join(s.lock.Close(), os.RemoveAll(s.dir))
	if runtime.GOOS == "windows" {
		return nil // Temporal never closes its database, so the next start has to do it
	}
	return err
}
