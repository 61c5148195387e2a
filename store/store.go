package store

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync/atomic"

	"github.com/sleepfold/sleepfold/internal/blob"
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
	// ErrNewer matches the error for an object that this program understands only in part.
	ErrNewer = errors.New("the task was written by another version of Sleepfold")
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
	bucket blob.Bucket
	cache  *Cache // of a remote store's objects
	marked atomic.Bool
}

type marker struct {
	Format int `json:"format"`
}

// Open opens the store in a folder or at s3://BUCKET/PREFIX. It writes nothing:
// a store that does not exist reads as empty, and the first write creates it.
func Open(ctx context.Context, location string, cache *Cache) (*Store, error) {
	if info, err := os.Stat(location); location == "" || err == nil && !info.IsDir() {
		return nil, fmt.Errorf("store %q is not a folder; give the path of one", location)
	}
	bucket, err := blob.Open(ctx, location, blob.Access{})
	if err != nil {
		return nil, fmt.Errorf("store %s: %w", location, err)
	}
	s := &Store{bucket: bucket}
	if blob.IsRemote(location) {
		s.cache = cache
	}
	if err := s.checkFormat(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Store) checkFormat(ctx context.Context) error {
	data, err := s.read(ctx, markerName)
	if errors.Is(err, ErrMiss) {
		return nil
	} else if err != nil {
		return err
	}
	var found marker
	if json.Unmarshal(data, &found) != nil || found.Format < 1 {
		return fmt.Errorf("%s is damaged; delete it, and the next run writes it anew", s.bucket.Locate(markerName))
	}
	if found.Format > Format {
		return fmt.Errorf("store %s has format %d and this program reads up to %d; use a newer Sleepfold", s, found.Format, Format)
	}
	s.marked.Store(true)
	return nil
}

func markerContent() []byte { return fmt.Appendf(nil, "{\"format\":%d}\n", Format) }

// Exists reports whether anything has ever been stored.
func (s *Store) Exists() bool { return s.marked.Load() }

// Uncached returns the store without its local cache.
func (s *Store) Uncached() *Store { return &Store{bucket: s.bucket} }

// Locate says where a user finds an object.
func (s *Store) Locate(digest Digest) string { return s.bucket.Locate(objectName(digest)) }

// String returns the location of the store.
func (s *Store) String() string { return s.bucket.Locate("") }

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
		err = s.writeError(s.bucket.Replace(ctx, name, data))
	}
	return digest, err
}

// Get returns the object with the digest, after checking it against that.
func (s *Store) Get(ctx context.Context, digest Digest) ([]byte, error) {
	if local, ok := s.cache.Open(digest); ok {
		data := make([]byte, local.Size)
		_, err := local.ReadAt(data, 0)
		if errors.Join(err, local.Close()) == nil {
			return data, nil
		}
	}
	data, err := s.fetch(ctx, digest)
	if err == nil && s.cache != nil {
		if local, err := s.cache.Fill(func(w io.Writer) error { _, err := w.Write(data); return err }); err == nil {
			_ = local.Close()
		}
	}
	return data, err
}

// GetUnchecked returns whatever lies under a digest, for an audit to look into.
func (s *Store) GetUnchecked(ctx context.Context, digest Digest) ([]byte, error) {
	return s.read(ctx, objectName(digest))
}

// fetch is Get from the store itself, past the cache.
func (s *Store) fetch(ctx context.Context, digest Digest) ([]byte, error) {
	data, err := s.GetUnchecked(ctx, digest)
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
		return value, fmt.Errorf("%s: %w", s.Locate(digest), err)
	}
	return value, nil
}

// GetStrictJSON is like [GetJSON] for an object that this program is to act
// on. If that holds a key which T lacks, the error is [ErrNewer].
func GetStrictJSON[T any](ctx context.Context, s *Store, digest Digest) (T, error) {
	var value T
	data, err := s.Get(ctx, digest)
	if err != nil {
		return value, err
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		return value, fmt.Errorf("%w (%w)", ErrNewer, err)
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
	data, err := s.bucket.Read(ctx, name)
	return data, s.readError(name, err)
}

func (s *Store) create(ctx context.Context, name string, data []byte) error {
	if !s.marked.Load() {
		err := s.bucket.Create(ctx, markerName, markerContent())
		if err != nil && !errors.Is(err, fs.ErrExist) {
			return s.writeError(err)
		}
		s.marked.Store(true)
	}
	return s.writeError(s.bucket.Create(ctx, name, data))
}

func (s *Store) damaged(name string) error {
	return missError{s.bucket.Locate(name) + " is damaged", true}
}

func (s *Store) readError(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		// An object is asked for only by a digest that something stored refers to.
		return missError{s.bucket.Locate(name) + " is missing", strings.HasPrefix(name, "objects/")}
	}
	return err
}

func (s *Store) writeError(err error) error {
	if err == nil || blob.IsRemote(s.String()) { // whose errors come with their cure
		return err
	}
	return fmt.Errorf("cannot write to the store %s (%w); check its free space and permissions, or choose another", s, err)
}
