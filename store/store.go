package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync/atomic"
)

// Format is the version of the layout and of every file in a store.
const Format = 1

const markerName = "sleepfold-store.json"

var (
	// ErrMiss matches every error that says something cannot be had from the
	// store. Computing the thing again mends that.
	ErrMiss = errors.New("not in the store")
	// ErrDamaged matches the misses for something that was once stored.
	ErrDamaged = errors.New("damaged in the store")
)

type missError struct {
	reason  string
	damaged bool
}

func (e missError) Error() string { return e.reason }

func (e missError) Is(target error) bool {
	return target == ErrMiss || e.damaged && target == ErrDamaged
}

// Store is a store of results. It is safe for concurrent use.
type Store struct {
	backend backend
	marked  atomic.Bool
}

type marker struct {
	Format int `json:"format"`
}

// Open opens the store in the folder at location. It writes nothing: a store
// that does not exist reads as empty, and the first write creates it.
func Open(ctx context.Context, location string) (*Store, error) {
	if strings.Contains(location, "://") {
		return nil, fmt.Errorf("store %s: this version keeps a store only in a folder; give the path of one", location)
	}
	if info, err := os.Stat(location); location == "" || err == nil && !info.IsDir() {
		return nil, fmt.Errorf("store %q is not a folder; give the path of one", location)
	}
	s := &Store{backend: folder(location)}
	data, err := s.read(ctx, markerName)
	if errors.Is(err, ErrMiss) {
		return s, nil
	} else if err != nil {
		return nil, err
	}
	var found marker
	if json.Unmarshal(data, &found) != nil || found.Format < 1 {
		return nil, fmt.Errorf("%s is damaged; delete it, and the next run writes it anew", s.backend.locate(markerName))
	}
	if found.Format > Format {
		return nil, fmt.Errorf("store %s has format %d and this program reads up to %d; use a newer Sleepfold",
			location, found.Format, Format)
	}
	s.marked.Store(true)
	return s, nil
}

// String returns the location of the store.
func (s *Store) String() string { return s.backend.locate("") }

// Put stores data and returns its digest. It mends a damaged copy.
func (s *Store) Put(ctx context.Context, data []byte) (Digest, error) {
	digest := Sum(data)
	name := objectName(digest)
	stored, err := s.read(ctx, name)
	switch {
	case errors.Is(err, ErrMiss):
		if err = s.create(ctx, name, data); errors.Is(err, fs.ErrExist) {
			err = nil
		}
	case err == nil && !bytes.Equal(stored, data):
		err = s.writeError(s.backend.replace(ctx, name, data))
	}
	return digest, err
}

// Get returns the object with the digest, after checking it against that.
func (s *Store) Get(ctx context.Context, digest Digest) ([]byte, error) {
	data, err := s.read(ctx, objectName(digest))
	if err == nil && Sum(data) != digest {
		return nil, s.damaged(objectName(digest))
	}
	return data, err
}

// PutJSON stores value as a JSON object.
func PutJSON[T any](ctx context.Context, s *Store, value T) (Digest, error) {
	data, err := json.Marshal(value)
	if err != nil {
		return Digest{}, err
	}
	return s.Put(ctx, data)
}

// GetJSON returns the value that [PutJSON] stored.
func GetJSON[T any](ctx context.Context, s *Store, digest Digest) (T, error) {
	var value T
	data, err := s.Get(ctx, digest)
	if err != nil {
		return value, err
	}
	if err := json.Unmarshal(data, &value); err != nil {
		return value, fmt.Errorf("%s: %w", s.backend.locate(objectName(digest)), err)
	}
	return value, nil
}

func objectName(d Digest) string { return fanOut("objects", d.String()) }

// fanOut spreads names over 256 folders, to keep each one small.
func fanOut(dir, hash string) string { return dir + "/" + hash[:2] + "/" + hash }

func (s *Store) read(ctx context.Context, name string) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	data, err := s.backend.read(ctx, name)
	return data, s.readError(name, err)
}

func (s *Store) create(ctx context.Context, name string, data []byte) error {
	if !s.marked.Load() {
		err := s.backend.create(ctx, markerName, fmt.Appendf(nil, "{\"format\":%d}\n", Format))
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return s.writeError(err)
		}
		s.marked.Store(true)
	}
	return s.writeError(s.backend.create(ctx, name, data))
}

func (s *Store) damaged(name string) error {
	return missError{s.backend.locate(name) + " is damaged", true}
}

func (s *Store) readError(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		// An object is asked for only by a digest that something stored refers to.
		return missError{s.backend.locate(name) + " is missing", strings.HasPrefix(name, "objects/")}
	}
	return err
}

func (s *Store) writeError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write to the store %s (%w); check its free space and permissions, or choose another", s, err)
}
