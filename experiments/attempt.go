package experiments

import (
	"cmp"
	"context"
	"crypto/rand"
	"maps"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Manner says how a run is to be worked on.
type Manner struct {
	// Shared is set if any worker of the store may take part, and not just the
	// process that starts the run.
	Shared bool `json:"shared,omitempty"`
	// KeepGoing lets the other tasks go on after one has failed.
	KeepGoing bool `json:"keep_going,omitempty"`
}

// Attempt is one go at the tasks that a run lacks. It holds all that it takes
// to see the run through without the process that planned it.
type Attempt struct {
	Format int `json:"format"`
	Run    Run `json:"run"`
	Manner
	// Queue is where its workers ask for work.
	Queue string `json:"queue"`
	// Settings is the digest of the variants, with the paths and limits that the run's id leaves out.
	Settings store.Digest `json:"settings"`
	Counts   []Count      `json:"counts"`
	Draft    store.Digest `json:"draft"` // the [Record] without its results
	Schedule store.Digest `json:"schedule"`

	// Board is where its workers report.
	Board `json:"-"`
}

// SharedQueue returns the queue of a store's workers. Each store has its own,
// so that no worker is given a task which it cannot find.
func SharedQueue(ctx context.Context, s *store.Store) (string, error) {
	id, err := s.ID(ctx)
	return "sleepfold-" + id, err
}

// OpenAttempt returns a stored attempt.
func OpenAttempt(ctx context.Context, s *store.Store, id store.Digest) (*Attempt, error) {
	attempt, err := store.GetJSON[Attempt](ctx, s, id)
	attempt.Board = NewBoard(s, id)
	return &attempt, mendable(err)
}

// Superseded is the error of an attempt that another is about to take over from.
const Superseded = "it was begun anew with other settings"

// Resume returns the shared attempt at this very plan that is under way, if
// there is one. It ends those at the same run that were begun otherwise.
func (p *Plan) Resume(ctx context.Context, manner Manner) (same *Attempt, ended []*Attempt, err error) {
	runs, err := Runs(ctx, p.store)
	i := slices.IndexFunc(runs, func(run Run) bool { return run.ID == p.Record.ID })
	if err != nil || i < 0 {
		return nil, nil, err
	}
	queue, err := SharedQueue(ctx, p.store)
	if err != nil {
		return nil, nil, err
	}
	for _, id := range runs[i].Pending {
		attempt, err := OpenAttempt(ctx, p.store, id)
		switch {
		case err != nil:
		case !attempt.Shared:
		case same == nil && runs[i].State != Finished && attempt.Manner == manner && attempt.Queue == queue && attempt.Settings == store.SumJSON(p.Record.Spec.Variants):
			same, err = attempt, attempt.join(ctx)
		default:
			ended, err = append(ended, attempt), attempt.End(ctx, Run{State: Interrupted, Error: Superseded})
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return same, ended, nil
}

// Start stores the tasks that are not cached and logs an attempt at them.
func (p *Plan) Start(ctx context.Context, manner Manner) (attempt *Attempt, err error) {
	queue := "local-" + rand.Text()[:12]
	if manner.Shared {
		if queue, err = SharedQueue(ctx, p.store); err != nil {
			return nil, err
		}
	}
	for {
		if attempt, err = p.start(ctx, manner, queue); err != nil {
			return nil, err
		}
		// Until it was logged, nothing kept gc from what the attempt counts on.
		collected, err := p.catchUp(ctx)
		if !collected && err == nil {
			return attempt, nil
		}
		if endErr := attempt.End(context.WithoutCancel(ctx), Run{State: Interrupted}); err != nil || endErr != nil {
			return nil, cmp.Or(err, endErr)
		}
	}
}

func (p *Plan) start(ctx context.Context, manner Manner, queue string) (_ *Attempt, err error) {
	attempt := &Attempt{Format: store.Format, Run: p.Record.header(), Manner: manner, Queue: queue, Settings: store.SumJSON(p.Record.Spec.Variants), Counts: p.Counts()}
	attempt.Run.Time, attempt.Run.State = time.Now().UTC(), Unfinished
	err = parallel.EachWaiting(ctx, slices.Collect(maps.Values(p.Record.Spec.Scripts.Content)), func(script []byte) error {
		_, err := p.store.Put(ctx, script)
		return err
	})
	if err != nil {
		return nil, err
	}
	if attempt.Schedule, err = p.putSchedule(ctx); err != nil {
		return nil, err
	}
	p.Record.Builds = []Build{ThisBuild()}
	if attempt.Draft, err = store.PutJSON(ctx, p.store, &p.Record); err != nil {
		return nil, err
	}
	id, err := store.PutJSON(ctx, p.store, attempt)
	if err != nil {
		return nil, err
	}
	attempt.Board = NewBoard(p.store, id)
	return attempt, attempt.join(ctx)
}

// join logs that the attempt is the one now being worked on.
func (a *Attempt) join(ctx context.Context) error {
	_, err := a.log(ctx, Run{State: Unfinished})
	return err
}

// End logs how the attempt has ended, which tells its workers to stop.
func (a *Attempt) End(ctx context.Context, outcome Run) error {
	// The log comes first: whoever sees the note may open the run at once.
	run, err := a.log(ctx, outcome)
	if err != nil {
		return err
	}
	return store.WriteNote(ctx, a.store, a.note(endNote), run)
}

func (a *Attempt) log(ctx context.Context, outcome Run) (Run, error) {
	outcome.Attempt = a.ID
	return a.Run.log(ctx, a.store, outcome)
}
