package experiments

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// idLength is the number of hexadecimal digits in a run's id.
const idLength = 12

// Plan is a run before it is done.
type Plan struct {
	// Record lacks what only results can give: outputs, builds and coverage.
	Record   Record
	Warnings []string

	store      *store.Store
	tasks      []Task // beside Record.Tasks
	cached     []bool // likewise
	buildSplit map[store.Digest]func() Split
}

// NewPlan expands a spec into tasks and finds out which the store has done.
// It writes nothing to the store.
func NewPlan(ctx context.Context, s *store.Store, reader *datasets.Reader, experiment *spec.Spec) (*Plan, error) {
	plan := &Plan{Record: Record{Format: store.Format, Spec: *experiment}, store: s, buildSplit: map[store.Digest]func() Split{}}
	p := &planner{
		Plan: plan, reader: reader, scanned: map[store.Digest]scannedDataset{}, divided: map[foldsID][]int{}, members: map[memberID]Member{},
		splits: map[splitID]store.Digest{}, taskIndex: map[store.Key]int{}, firstWith: map[store.Digest]int{},
	}
	for i, variant := range experiment.Variants {
		if err := errors.Join(ctx.Err(), p.addVariant(ctx, i, variant)); err != nil {
			return nil, err
		}
	}
	p.skipUnused()
	plan.Record.ID = plan.Record.identity()
	if err := plan.consultStore(ctx); err != nil {
		return nil, err
	}
	return plan, nil
}

// identity follows from all that shows in the run's tables, so that the same
// command resumes the same run, wherever the data has moved.
func (r *Record) identity() string {
	names := []string{r.Spec.Name}
	for i := range r.Spec.Variants {
		names = append(names, r.Spec.Describe(i))
	}
	for _, recording := range r.Recordings {
		names = append(names, fmt.Sprint(recording, recording.ID, recording.Person(), recording.Simulated))
	}
	return store.SumJSON([]store.Digest{store.SumJSON(names), store.SumJSON(r.Folds), store.SumJSON(r.Fits), store.SumJSON(r.Tasks)}).String()[:idLength]
}

// consultStore marks the cached tasks. It reads in full what this run will
// read, so that damage costs a recomputation and not a failure; of the large
// outputs that it will not read, it checks only the size.
func (p *Plan) consultStore(ctx context.Context) error {
	p.cached = make([]bool, len(p.tasks))
	err := p.mark(ctx, PhaseFits, func(ctx context.Context, key store.Key) (store.Entry, error) {
		entry, err := p.store.Lookup(ctx, key)
		if err == nil {
			_, err = p.store.Get(ctx, entry.Outputs.Digest(OutputEvaluation))
		}
		return entry, err
	})
	if err != nil {
		return err
	}
	check := p.store.Lookup
	if len(p.pending(PhaseFits)) > 0 {
		check = p.store.Verify
	}
	return errors.Join(p.mark(ctx, PhaseStages, check), p.mark(ctx, PhaseFeatures, check))
}

func (p *Plan) mark(ctx context.Context, phase Phase, check func(context.Context, store.Key) (store.Entry, error)) error {
	warnings, err := parallel.MapWaiting(ctx, p.pending(phase), func(i int) (string, error) {
		_, err := check(ctx, p.Record.Tasks[i].Key)
		p.cached[i] = err == nil
		switch {
		case errors.Is(err, store.ErrDamaged):
			return fmt.Sprintf("%v, so this task is to do again: %s", err, p.tasks[i].Title), nil
		case errors.Is(err, store.ErrMiss):
			return "", nil
		}
		return "", err
	})
	p.Warnings = append(p.Warnings, slices.DeleteFunc(warnings, func(w string) bool { return w == "" })...)
	return err
}

// pending returns the tasks of a phase that are not cached.
func (p *Plan) pending(phase Phase) []int {
	var pending []int
	for i, task := range p.tasks {
		if task.Phase() == phase && !p.cached[i] {
			pending = append(pending, i)
		}
	}
	return pending
}

// Count is the number of tasks in one phase.
type Count struct {
	Phase        Phase
	Cached, ToDo int
}

// Counts returns the number of tasks in each phase, in the order they run.
func (p *Plan) Counts() []Count {
	counts := make([]Count, len(phases))
	for i, phase := range phases {
		counts[i].Phase = phase
	}
	for i, task := range p.tasks {
		if count := &counts[slices.Index(phases, task.Phase())]; p.cached[i] {
			count.Cached++
		} else {
			count.ToDo++
		}
	}
	return counts
}

// Done reports whether every task is cached.
func (p *Plan) Done() bool { return !slices.Contains(p.cached, false) }

// mendable adds the cure to an error about a lost or damaged object.
func mendable(err error) error {
	if errors.Is(err, store.ErrMiss) {
		return fmt.Errorf("%w; delete what is left of that file and run the spec again, which recomputes it", err)
	}
	return err
}
