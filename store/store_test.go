package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func newStore(t *testing.T) *Store {
	t.Helper()
	s, err := Open(t.Context(), filepath.Join(t.TempDir(), "store"))
	testenv.Must(t, err)
	return s
}

func commit(t *testing.T, s *Store, key Key, content string) Digest {
	t.Helper()
	digest, err := s.Put(t.Context(), []byte(content))
	testenv.Must(t, err)
	testenv.Must(t, s.Commit(t.Context(), Entry{Key: key, Outputs: Outputs{{"out", digest, int64(len(content))}}}))
	return digest
}

func TestFolderConforms(t *testing.T) { testBackend(t, folder(filepath.Join(t.TempDir(), "new"))) }

// testBackend holds an empty backend to the comments on the interface.
func testBackend(t *testing.T, b backend) {
	ctx := t.Context()
	if _, err := b.read(ctx, "a/b"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("reading a missing file: %v", err)
	}
	if _, err := b.size(ctx, "a/b"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("size of a missing file: %v", err)
	}
	if names, err := b.list(ctx, "a"); err != nil || len(names) != 0 {
		t.Errorf("listing nothing: %v, %v", names, err)
	}

	const size = 1 << 18
	var writers sync.WaitGroup
	var wins, winner atomic.Int32
	for i := range int32(8) {
		writers.Go(func() {
			if err := b.create(ctx, "a/b", bytes.Repeat([]byte{byte(i)}, size)); err == nil {
				wins.Add(1)
				winner.Store(i)
			} else if !errors.Is(err, fs.ErrExist) {
				t.Error(err)
			}
			if data, err := b.read(ctx, "a/b"); err != nil || len(data) != size {
				t.Errorf("read %d bytes beside other writers: %v", len(data), err)
			}
		})
	}
	writers.Wait()
	if data, _ := b.read(ctx, "a/b"); wins.Load() != 1 || bytes.Count(data, []byte{byte(winner.Load())}) != size {
		t.Errorf("%d writers won, or the content is not the winner's", wins.Load())
	}

	testenv.Must(t, b.replace(ctx, "a/b", []byte("new")))
	if got, err := b.size(ctx, "a/b"); got != 3 {
		t.Errorf("size after replace = %d, %v", got, err)
	}
	testenv.Must(t, errors.Join(b.create(ctx, "a/a/deep", nil), b.create(ctx, "ab", nil)))
	if names, err := b.list(ctx, "a"); !slices.Equal(names, []string{"a/a/deep", "a/b"}) {
		t.Errorf("list = %v, %v", names, err)
	}
}

func TestReadingCreatesNothing(t *testing.T) {
	s := newStore(t)
	if _, err := s.Lookup(t.Context(), Key{1}); !errors.Is(err, ErrMiss) || errors.Is(err, ErrDamaged) {
		t.Errorf("Lookup in an empty store: %v", err)
	}
	if _, err := os.Stat(s.String()); err == nil {
		t.Error("the folder was created")
	}
}

func TestFirstSoundEntryStays(t *testing.T) {
	s := newStore(t)
	first := commit(t, s, Key{1}, "first")
	commit(t, s, Key{1}, "second")
	if entry, err := s.Lookup(t.Context(), Key{1}); entry.Outputs.Digest("out") != first {
		t.Errorf("got %v, %v", entry, err)
	}
}

func TestEveryFlippedByteIsAMissAndMended(t *testing.T) {
	s := newStore(t)
	digest := commit(t, s, Key{1}, "result")
	for _, name := range []string{objectName(digest), entryName(Key{1})} {
		path := s.backend.locate(name)
		sound, err := os.ReadFile(path)
		testenv.Must(t, err)
		for i := range sound {
			flipped := slices.Clone(sound)
			flipped[i] ^= 1
			testenv.Must(t, os.WriteFile(path, flipped, 0o666))
			if _, err := s.Verify(t.Context(), Key{1}); !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), path) {
				t.Fatalf("byte %d of %s: %v", i, name, err)
			}
		}
		commit(t, s, Key{1}, "result")
		_, err = s.Verify(t.Context(), Key{1})
		testenv.Must(t, err)
	}
}

func TestLookupNoticesLostObjects(t *testing.T) {
	s := newStore(t)
	path := s.backend.locate(objectName(commit(t, s, Key{1}, "result")))
	for _, harm := range []func() error{func() error { return os.Truncate(path, 2) }, func() error { return os.Remove(path) }} {
		testenv.Must(t, harm())
		if _, err := s.Lookup(t.Context(), Key{1}); !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
	}
}

func TestLogIsInOrderOfTime(t *testing.T) {
	s := newStore(t)
	testenv.Must(t, s.Append(t.Context(), time.Unix(20, 0), []byte("2")))
	testenv.Must(t, s.Append(t.Context(), time.Unix(10, 0), []byte("1")))
	testenv.Write(t, s.backend.locate("runs/.tmp-killed"), "half")
	testenv.Write(t, s.backend.locate("runs/notes.json"), "someone else's")
	items, err := s.Log(t.Context())
	if err != nil || len(items) != 2 || string(items[0].Document) != "1" {
		t.Errorf("got %q, %v", items, err)
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	testenv.Write(t, filepath.Join(dir, markerName), `{"format": 99}`)
	_, err := Open(t.Context(), dir)
	testenv.WantError(t, err, "format 99", "newer Sleepfold")
}
