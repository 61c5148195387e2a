package store

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"
	"strings"
)

// Notes are small JSON files under slash-separated names, by which processes
// tell each other what is going on. Unlike all else in a store they may be
// replaced, and no result depends on one.
const (
	notesDir  = "notes/"
	noteDepth = 4
	idName    = "sleepfold-store-id"
)

// WriteNote writes or replaces a note.
func WriteNote[T any](ctx context.Context, s *Store, name string, note T) error {
	data, err := json.Marshal(note)
	if err != nil {
		return err
	}
	return s.writeError(s.bucket.Replace(ctx, notesDir+name, data))
}

// ReadNote returns a note, and whether there is a sound one.
func ReadNote[T any](ctx context.Context, s *Store, name string) (note T, ok bool, err error) {
	data, err := s.read(ctx, notesDir+name)
	if errors.Is(err, ErrMiss) {
		return note, false, nil
	}
	return note, err == nil && json.Unmarshal(data, &note) == nil, err
}

// Notes returns the names of the notes below dir, without dir and in order.
func (s *Store) Notes(ctx context.Context, dir string) ([]string, error) {
	files, err := s.bucket.List(ctx, notesDir+dir, noteDepth)
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimPrefix(file.Name, notesDir+dir+"/")
	}
	return names, err
}

// RemoveNote removes a note if it exists.
func (s *Store) RemoveNote(ctx context.Context, name string) error {
	return s.writeError(s.bucket.Remove(ctx, notesDir+name))
}

// ID returns the name by which all machines know the store, wherever they have
// mounted it. The first call on a store chooses it.
func (s *Store) ID(ctx context.Context) (string, error) {
	id, err := s.read(ctx, idName)
	if errors.Is(err, ErrMiss) {
		s.marked.Store(false) // the store may have been deleted under a worker
		if err = s.create(ctx, idName, []byte(strings.ToLower(rand.Text()[:12])+"\n")); err == nil || errors.Is(err, fs.ErrExist) {
			id, err = s.read(ctx, idName)
		}
	}
	return strings.TrimSpace(string(id)), err
}
