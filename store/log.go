package store

import (
	"context"
	"crypto/rand"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/parallel"
)

// logName tells the log from whatever else a user keeps in the same folder.
var logName = regexp.MustCompile(`^runs/\d{8}T\d{6}\.\d{9}Z-\w{8}\.json$`)

func logItemName(at time.Time, tag string) string {
	return "runs/" + at.UTC().Format("20060102T150405.000000000Z") + "-" + tag + ".json"
}

// Append adds a JSON document to the log of runs.
func (s *Store) Append(ctx context.Context, at time.Time, document []byte) error {
	if err := s.create(ctx, logItemName(at, rand.Text()[:8]), document); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil // only this call has that name: an earlier attempt got through unanswered
}

// LogItem is one document in the log of runs.
type LogItem struct {
	Location string
	Document []byte

	name string
}

// Log returns the log of runs, oldest first.
func (s *Store) Log(ctx context.Context) ([]LogItem, error) {
	files, err := s.bucket.List(ctx, "runs", 1)
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(file blob.Info) bool { return !logName.MatchString(file.Name) || file.Modified.IsZero() })
	items, err := parallel.MapWaiting(ctx, files, func(file blob.Info) (LogItem, error) {
		document, err := s.read(ctx, file.Name)
		return LogItem{s.bucket.Locate(file.Name), document, file.Name}, err
	})
	if errors.Is(err, ErrMiss) { // a collection has just forgotten a run
		return s.Log(ctx)
	}
	return items, err
}
