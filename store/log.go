package store

import (
	"context"
	"crypto/rand"
	"regexp"
	"slices"
	"time"
)

// logName tells the log from whatever else a user keeps in the same folder.
var logName = regexp.MustCompile(`^runs/\d{8}T\d{6}\.\d{9}Z-\w{8}\.json$`)

// Append adds a JSON document to the log of runs.
func (s *Store) Append(ctx context.Context, at time.Time, document []byte) error {
	name := "runs/" + at.UTC().Format("20060102T150405.000000000Z") + "-" + rand.Text()[:8] + ".json"
	return s.create(ctx, name, document)
}

// LogItem is one document in the log of runs.
type LogItem struct {
	Location string
	Document []byte
}

// Log returns the log of runs, oldest first.
func (s *Store) Log(ctx context.Context) ([]LogItem, error) {
	names, err := s.backend.list(ctx, "runs")
	if err != nil {
		return nil, err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !logName.MatchString(name) })
	items := make([]LogItem, len(names))
	for i, name := range names {
		items[i].Location = s.backend.locate(name)
		if items[i].Document, err = s.read(ctx, name); err != nil {
			return nil, err
		}
	}
	return items, nil
}
