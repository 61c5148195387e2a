package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func newStore(t *testing.T) *Store {
	t.Helper()
	s, err := Open(t.Context(), filepath.Join(t.TempDir(), "store"), nil)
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
		path := s.bucket.Locate(name)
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
	path := s.bucket.Locate(objectName(commit(t, s, Key{1}, "result")))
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
	testenv.Write(t, s.bucket.Locate("runs/.tmp-killed"), "half")
	testenv.Write(t, s.bucket.Locate("runs/notes.json"), "someone else's")
	items, err := s.Log(t.Context())
	if err != nil || len(items) != 2 || string(items[0].Document) != "1" {
		t.Errorf("got %q, %v", items, err)
	}
}

func TestNewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	testenv.Write(t, filepath.Join(dir, markerName), `{"format": 99}`)
	_, err := Open(t.Context(), dir, nil)
	testenv.WantError(t, err, "format 99", "newer Sleepfold")
}
