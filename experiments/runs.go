package experiments

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/store"
)

// State is how far a run has come.
type State string

// The states of a run. An unfinished one is under way, or was killed.
const (
	Unfinished  State = "unfinished"
	Interrupted State = "interrupted"
	Failed      State = "failed"
	Finished    State = "finished"
)

// Run is the state of a run at some time: one item in the store's log.
type Run struct {
	Format   int          `json:"format"`
	ID       string       `json:"id"`
	Name     string       `json:"name"`
	Time     time.Time    `json:"time"`
	State    State        `json:"state"`
	Variants int          `json:"variants"`
	Fits     int          `json:"fits"`
	Error    string       `json:"error,omitempty"`
	Record   store.Digest `json:"record,omitzero"`
}

func (p *Plan) log(ctx context.Context, run Run) error {
	run.Format, run.ID, run.Name, run.Time = store.Format, p.Record.ID, p.Record.Spec.Name, time.Now().UTC()
	run.Variants, run.Fits = len(p.Record.Spec.Variants), len(p.Record.Fits)
	document, err := json.Marshal(run)
	if err != nil {
		return err
	}
	return p.store.Append(ctx, run.Time, document)
}

// Runs returns each run in its present state, the one last worked on first.
// Once a run has finished, it stays so.
func Runs(ctx context.Context, s *store.Store) ([]Run, error) {
	items, err := s.Log(ctx)
	if err != nil {
		return nil, err
	}
	var runs []Run
	index := map[string]int{}
	for _, item := range slices.Backward(items) {
		var run Run
		if json.Unmarshal(item.Document, &run) != nil || run.ID == "" {
			return nil, fmt.Errorf("%s is damaged; delete it, and run its spec again if that run is then missing", item.Location)
		}
		if i, seen := index[run.ID]; !seen {
			index[run.ID], runs = len(runs), append(runs, run)
		} else if runs[i].State != Finished && run.State == Finished {
			runs[i] = run
		}
	}
	return runs, nil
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

// Open returns the record of a finished run.
func (run Run) Open(ctx context.Context, s *store.Store) (*Record, error) {
	switch run.State {
	case Finished:
		record, err := store.GetJSON[Record](ctx, s, run.Record)
		return &record, mendable(err)
	case Failed:
		return nil, fmt.Errorf("run %s (%s) has no results, since it failed: %s", run.ID, run.Name, run.Error)
	}
	return nil, fmt.Errorf("run %s (%s) is %s; run its spec again to complete it", run.ID, run.Name, run.State)
}
