package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/store"
)

// State is how far a run has come.
type State string

// The states of a run. An unfinished one is under way, or was killed. An
// incomplete one kept going past failures, and has a record with gaps.
const (
	Unfinished  State = "unfinished"
	Interrupted State = "interrupted"
	Cancelled   State = "cancelled"
	Failed      State = "failed"
	Incomplete  State = "incomplete"
	Finished    State = "finished"
)

// Run is the state of a run at some time: one item in the store's log.
type Run struct {
	Format   int       `json:"format"`
	ID       string    `json:"id"`
	Name     string    `json:"name"`
	Time     time.Time `json:"time"`
	State    State     `json:"state"`
	Variants int       `json:"variants"`
	Fits     int       `json:"fits"`
	// Attempt is zero if every task was cached.
	Attempt store.Digest `json:"attempt,omitzero"`
	Failed  int          `json:"failed,omitempty"` // tasks, in an incomplete run
	Error   string       `json:"error,omitempty"`
	Record  store.Digest `json:"record,omitzero"`

	// [Runs] sets these. Last is the attempt begun last, which in a finished run
	// may be one at mending damage. Pending are all that have not ended.
	Last    store.Digest   `json:"-"`
	Pending []store.Digest `json:"-"`
	// UnderWay is set if one of those is on a cluster, or has a living process.
	UnderWay bool `json:"-"`
}

func (r *Record) header() Run {
	return Run{ID: r.ID, Name: r.Spec.Name, Variants: len(r.Spec.Variants), Fits: r.CountFits()}
}

// log appends an outcome of the run to the store's log, and returns the item.
func (run Run) log(ctx context.Context, s *store.Store, item Run) (Run, error) {
	item.Format, item.Time = store.Format, time.Now().UTC()
	item.ID, item.Name, item.Variants, item.Fits = run.ID, run.Name, run.Variants, run.Fits
	document, err := json.Marshal(item)
	if err != nil {
		return item, err
	}
	return item, s.Append(ctx, item.Time, document)
}

// history is all that the log has on one run, oldest first.
type history struct {
	runs  []Run
	items []store.LogItem // beside runs
}

// readLog returns the history of each run, the one last worked on first.
func readLog(ctx context.Context, s *store.Store) ([]history, error) {
	items, err := s.Log(ctx)
	if err != nil {
		return nil, err
	}
	var histories []history
	index := map[string]int{}
	for _, item := range items {
		var run Run
		if json.Unmarshal(item.Document, &run) != nil || run.ID == "" {
			return nil, fmt.Errorf("%s is damaged; delete it, and run its spec again if that run is then missing", item.Location)
		}
		if _, seen := index[run.ID]; !seen {
			index[run.ID], histories = len(histories), append(histories, history{})
		}
		h := &histories[index[run.ID]]
		h.runs, h.items = append(h.runs, run), append(h.items, item)
	}
	slices.SortStableFunc(histories, func(a, b history) int { return b.runs[len(b.runs)-1].Time.Compare(a.runs[len(a.runs)-1].Time) })
	return histories, nil
}

// present returns the state of the attempt begun last, but once a run has
// finished, it stays so. An attempt's end counts wherever it stands in the
// log, since another machine's clock put it there. It is zero for a run that
// was forgotten, and has left only the end of an attempt.
func (h history) present() Run {
	var last, finished, incomplete Run
	var begun []store.Digest
	ends := map[store.Digest]Run{}
	for _, run := range h.runs {
		switch run.State {
		case Finished:
			finished = run
		case Incomplete:
			incomplete = run
		}
		if run.State == Unfinished || run.Attempt == (store.Digest{}) {
			last = run
		}
		if run.State != Unfinished {
			ends[run.Attempt] = run
		} else if !slices.Contains(begun, run.Attempt) {
			begun = append(begun, run.Attempt)
		}
	}
	present := last
	if end, ended := ends[last.Attempt]; finished.ID != "" {
		present = finished
	} else if ended {
		present = end
	}
	// Trying the failed tasks again takes nothing from what there is to see.
	present.Last, present.Record = last.Attempt, cmp.Or(present.Record, incomplete.Record)
	present.Pending = slices.DeleteFunc(begun, func(attempt store.Digest) bool { _, ended := ends[attempt]; return ended })
	return present
}

// current is present, but an attempt that is under way outweighs a later one that has stopped.
func (h history) current(ctx context.Context, s *store.Store) (Run, error) {
	run := h.present()
	for _, id := range run.Pending {
		attempt, err := OpenAttempt(ctx, s, id)
		if errors.Is(err, store.ErrMiss) {
			continue
		} else if err != nil {
			return run, err
		}
		workers, err := Workers(ctx, s, attempt.Queue)
		if err != nil {
			return run, err
		}
		if attempt.Shared || len(workers) > 0 {
			if run.UnderWay, run.Last = true, id; run.State != Finished {
				run.State, run.Attempt, run.Error = Unfinished, id, ""
			}
		}
	}
	return run, nil
}

// Runs returns each run in its present state, the one last worked on first.
func Runs(ctx context.Context, s *store.Store) ([]Run, error) {
	histories, err := readLog(ctx, s)
	if err != nil {
		return nil, err
	}
	runs, err := parallel.MapWaiting(ctx, histories, func(h history) (Run, error) { return h.current(ctx, s) })
	return slices.DeleteFunc(runs, func(run Run) bool { return run.ID == "" }), err
}

// FindRun returns the run that ref names: "latest", a spec's name (its latest
// run), or an id or a unique prefix of one.
func FindRun(ctx context.Context, s *store.Store, ref string) (Run, error) {
	runs, err := Runs(ctx, s)
	if err != nil {
		return Run{}, err
	}
	at := config.Position{Source: "store " + s.String()}
	if len(runs) == 0 {
		return Run{}, at.Errorf("it holds no run; run a spec first, or name another store with --store")
	}
	if i := slices.IndexFunc(runs, func(r Run) bool { return ref == "latest" || r.Name == ref }); i >= 0 {
		return runs[i], nil
	}
	valid := []string{"latest"}
	var matches []string
	var match Run
	for _, run := range runs {
		if ref != "" && strings.HasPrefix(run.ID, ref) {
			match, matches = run, append(matches, run.ID)
		}
		if !slices.Contains(valid, run.Name) {
			valid = append(valid, run.Name)
		}
		valid = append(valid, run.ID)
	}
	switch len(matches) {
	case 0:
		return Run{}, at.Wrap(suggest.Unknown("run", ref, valid))
	case 1:
		return match, nil
	}
	return Run{}, at.Errorf("%q starts several ids (%s); give more of one", ref, strings.Join(matches, ", "))
}

// Outline returns the part of a finished run's record that [Changes] reads,
// which in a large sweep takes a fraction of the time.
func (run Run) Outline(ctx context.Context, s *store.Store) (*Record, error) {
	outline, err := store.GetJSON[struct {
		Spec       spec.Spec   `json:"spec"`
		FitVersion int         `json:"fit_version"`
		Recordings []Recording `json:"recordings"`
	}](ctx, s, run.Record)
	return &Record{ID: run.ID, Spec: outline.Spec, FitVersion: outline.FitVersion, Recordings: outline.Recordings}, mendable(err)
}

// Open returns the record of a finished or incomplete run.
func (run Run) Open(ctx context.Context, s *store.Store) (*Record, error) {
	switch {
	case run.Record != store.Digest{}:
		record, err := store.GetJSON[Record](ctx, s, run.Record)
		if err != nil {
			return nil, mendable(err)
		}
		if err := record.Validate(); err != nil {
			return nil, fmt.Errorf("the record of run %s, %s: %w", run.ID, s.Locate(run.Record), err)
		}
		return &record, nil
	case run.State == Failed:
		return nil, fmt.Errorf("run %s (%s) has no results, since it failed: %s", run.ID, run.Name, run.Error)
	case run.State == Unfinished:
		return nil, fmt.Errorf("run %s (%s) is unfinished; \"sleepfold status\" says whether it is under way, and running its spec again resumes it", run.ID, run.Name)
	}
	return nil, fmt.Errorf("run %s (%s) was %s; run its spec again to complete it", run.ID, run.Name, run.State)
}
