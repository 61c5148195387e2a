package store

import (
	"context"
	"crypto/rand"
	"errors"
	"sync/atomic"
	"time"
)

// A collection may delete an object just after a writer has found it there and
// counted on it. Rather than lock the store, the writer asks afterwards whether
// a collection overlapped its work, and if so does that again. A collection
// takes its lease before it reads anything, so of the two, at least one sees
// what the other did.
const (
	leasesDir = "gc/leases"
	lastNote  = "gc/last"
)

// leaseTerm is how long a lease may go unrenewed before its holder counts as
// dead. It is a variable so that tests need not wait.
var leaseTerm = 30 * time.Second

// Era is the time between two collections.
type Era string

// Era returns the present era.
func (s *Store) Era(ctx context.Context) (Era, error) {
	era, _, err := ReadNote[Era](ctx, s, lastNote)
	return era, err
}

// CollectedSince waits until no collection is under way, and reports whether
// one has ended since the era was read.
func (s *Store) CollectedSince(ctx context.Context, era Era) (bool, error) {
	type sighting struct {
		renewals int
		at       time.Time // by this machine's clock, the only one it can trust
	}
	seen := map[string]sighting{}
	for {
		leases, err := s.Notes(ctx, leasesDir)
		if err != nil {
			return false, err
		}
		if len(leases) == 0 {
			now, err := s.Era(ctx)
			return now != era, err
		}
		for _, name := range leases {
			renewals, _, err := ReadNote[int](ctx, s, leasesDir+"/"+name)
			if last, known := seen[name]; !known || last.renewals != renewals {
				seen[name] = sighting{renewals, time.Now()}
			} else if err == nil && time.Since(last.at) > leaseTerm {
				err = s.endLease(ctx, name)
			}
			if err != nil {
				return false, err
			}
		}
		select {
		case <-ctx.Done():
			return false, ctx.Err()
		case <-time.After(leaseTerm / 60):
		}
	}
}

// Undisturbed calls write, and again whenever a collection has overlapped it.
// What write has then stored is safe for as long as a run refers to it.
func (s *Store) Undisturbed(ctx context.Context, write func() error) error {
	for {
		era, err := s.Era(ctx)
		if err != nil {
			return err
		}
		if err := write(); err != nil {
			return err
		}
		if collected, err := s.CollectedSince(ctx, era); !collected || err != nil {
			return err
		}
	}
}

var errLeaseLost = errors.New("gc could not renew its lease in time and has stopped, with nothing harmed; run it again")

// underLease calls collect while it holds a lease. Before each deletion,
// collect must call held, which fails once writers may have stopped waiting.
func (s *Store) underLease(ctx context.Context, collect func(lease string, held func() error) error) (err error) {
	name := rand.Text()
	note := leasesDir + "/" + name
	var renewed atomic.Pointer[time.Time]
	renewed.Store(new(time.Now()))
	if err := WriteNote(ctx, s, note, 0); err != nil {
		return err
	}
	held := func() error {
		if time.Since(*renewed.Load()) > leaseTerm/2 {
			return errLeaseLost
		}
		return nil
	}

	renewing, stop := context.WithCancel(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for renewals := 1; ; renewals++ {
			select {
			case <-renewing.Done():
				return
			case <-time.After(leaseTerm / 10):
			}
			// A lease that has lapsed stays lapsed: a writer may have gone ahead.
			if asked := time.Now(); WriteNote(ctx, s, note, renewals) == nil && held() == nil {
				renewed.Store(&asked)
			}
		}
	}()
	defer func() {
		stop()
		<-stopped
		err = errors.Join(err, s.endLease(context.WithoutCancel(ctx), name))
	}()
	return collect(notesDir+note, held)
}

// endLease starts a new era before the lease goes, so that no writer misses both.
func (s *Store) endLease(ctx context.Context, name string) error {
	if err := WriteNote(ctx, s, lastNote, Era(rand.Text())); err != nil {
		return err
	}
	return s.RemoveNote(ctx, leasesDir+"/"+name)
}
