package store

import (
	"errors"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func openAt(t *testing.T, location string) *Store {
	s, err := Open(t.Context(), location, nil)
	testenv.Must(t, err)
	return s
}

func eachStore(t *testing.T, test func(*testing.T, *Store)) {
	t.Run("folder", func(t *testing.T) { test(t, openAt(t, t.TempDir())) })
	s3test.Each(t, func(t *testing.T, server *s3test.Server) { test(t, openAt(t, server.URL("store"))) })
}

// The writer finds its object in place after the collection has marked it as garbage.
func TestWriterThatCountedOnGarbageWritesAgain(t *testing.T) {
	eachStore(t, func(t *testing.T, s *Store) {
		data := []byte("shared with a forgotten run")
		digest, err := s.Put(t.Context(), data)
		testenv.Must(t, err)
		time.Sleep(time.Second) // S3 lists times more finely than it gives them for one object
		marked, written, collected := make(chan struct{}), make(chan struct{}), make(chan Collection, 1)
		go func() {
			c, err := s.Collect(t.Context(), false, func() (Roots, error) {
				close(marked)
				<-written
				return Roots{}, nil
			})
			if collected <- c; err != nil {
				t.Error(err)
			}
		}()
		<-marked
		writes := 0
		testenv.Must(t, s.Undisturbed(t.Context(), func() error {
			_, err := s.Put(t.Context(), data)
			if writes++; writes == 1 {
				close(written)
			}
			return err
		}))
		c := <-collected
		if _, err := s.Get(t.Context(), digest); err != nil || writes != 2 || c.Objects.Files != 1 {
			t.Errorf("%v after %d writes and %+v", err, writes, c)
		}
	})
}

func TestLeaseOfAKilledCollectionLapses(t *testing.T) {
	defer func(term time.Duration) { leaseTerm = term }(leaseTerm)
	leaseTerm = 100 * time.Millisecond
	s := openAt(t, t.TempDir())
	testenv.Must(t, WriteNote(t.Context(), s, leasesDir+"/killed", 3))
	if collected, err := s.CollectedSince(t.Context(), ""); !collected || err != nil {
		t.Errorf("got %v, %v", collected, err)
	}
}

func TestCollectionThatCannotRenewItsLeaseDeletesNothing(t *testing.T) {
	defer func(term time.Duration) { leaseTerm = term }(leaseTerm)
	leaseTerm = time.Nanosecond
	s := openAt(t, t.TempDir())
	digest, err := s.Put(t.Context(), nil)
	testenv.Must(t, err)
	if _, err = s.Collect(t.Context(), false, func() (Roots, error) { return Roots{}, nil }); !errors.Is(err, errLeaseLost) {
		t.Errorf("got %v", err)
	}
	_, err = s.Get(t.Context(), digest)
	testenv.Must(t, err)
}

func TestSnapshotAnswersMissesWithoutARequest(t *testing.T) {
	server := s3test.Fake(t)
	s := openAt(t, server.URL("store"))
	digest, err := s.Put(t.Context(), []byte("x"))
	testenv.Must(t, err)
	testenv.Must(t, s.Commit(t.Context(), Entry{Key: Key{1}, Outputs: Outputs{{"x", digest, 1}}}))
	testenv.Must(t, s.Commit(t.Context(), Entry{Key: Key{2}, Outputs: Outputs{{"lost", Digest{9}, 1}}}))
	view, err := s.Snapshot(t.Context(), manyLookups)
	testenv.Must(t, err)
	server.Downloads("")
	for key, want := range map[Key]error{{1}: nil, {2}: ErrDamaged, {3}: ErrMiss} {
		if _, err := view.Lookup(t.Context(), key); !errors.Is(err, want) {
			t.Errorf("%.2s: %v", key, err)
		}
	}
	if downloads := server.Downloads(""); len(downloads) != 2 {
		t.Error(downloads)
	}
}
