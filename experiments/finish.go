package experiments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Finish stores the record of a run whose tasks are all done, and returns it.
func (p *Plan) Finish(ctx context.Context) (*Record, error) {
	record := p.Record
	if err := record.collectResults(ctx, p.store); err != nil {
		return nil, err
	}
	if err := record.countEpochs(ctx, p.store); err != nil {
		return nil, err
	}
	digest, err := store.PutJSON(ctx, p.store, record)
	if err != nil {
		return nil, err
	}
	return &record, p.log(ctx, Run{State: Finished, Record: digest})
}

// Abandon logs why a run has stopped short. It works even when ctx is done.
func (p *Plan) Abandon(ctx context.Context, cause error) error {
	run := Run{State: Failed, Error: cause.Error()}
	if ctx.Err() != nil {
		run = Run{State: Interrupted}
	}
	return p.log(context.WithoutCancel(ctx), run)
}

func (r *Record) collectResults(ctx context.Context, s *store.Store) error {
	entries, err := parallel.MapWaiting(ctx, r.Tasks, func(task Result) (store.Entry, error) {
		entry, err := s.Entry(ctx, task.Key)
		if err != nil {
			return entry, fmt.Errorf("%s: %w", task.Title, mendable(err))
		}
		return entry, nil
	})
	if err != nil {
		return err
	}
	r.Tasks, r.Builds = slices.Clone(r.Tasks), []Build{ThisBuild()}
	builds := map[store.Digest]int{store.SumJSON(ThisBuild()): 0}
	for i, entry := range entries {
		if _, known := builds[entry.Build]; !known {
			build, err := store.GetJSON[Build](ctx, s, entry.Build)
			if errors.Is(err, store.ErrMiss) {
				build.Version = "unknown" // nothing can bring it back, and the results are sound
			} else if err != nil {
				return err
			}
			builds[entry.Build], r.Builds = len(r.Builds), append(r.Builds, build)
		}
		r.Tasks[i].Outputs, r.Tasks[i].Build = entry.Outputs, builds[entry.Build]
	}
	return nil
}

// countEpochs fills in the coverage. Under every scheme, the folds of one seed
// test each recording, and the epochs that count are the same on both sides.
func (r *Record) countEpochs(ctx context.Context, s *store.Store) error {
	groups := map[store.Digest]int{}
	for index, fits := range r.FitsByVariant() {
		v := r.Spec.Variants[index]
		id := store.SumJSON([]store.Digest{store.SumJSON(v.Datasets), store.SumJSON(v.Validation), store.SumJSON(v.Features), store.SumJSON(v.Labels.Classes)})
		if group, ok := groups[id]; ok {
			r.Coverage[group].Variants = append(r.Coverage[group].Variants, index)
			continue
		}
		var covered []EpochsCovered
		for _, fit := range fits {
			if fit.Seed != v.Seeds[0] {
				break
			}
			scores, err := r.Scores(ctx, s, fit)
			if err != nil {
				return err
			}
			for i, score := range scores {
				covered = append(covered, EpochsCovered{r.Folds[fit.Fold].Test[i], score.Confusion.Total(), score.Dropped})
			}
		}
		slices.SortFunc(covered, func(a, b EpochsCovered) int { return cmp.Compare(a.Recording, b.Recording) })
		covered = slices.CompactFunc(covered, func(a, b EpochsCovered) bool { return a.Recording == b.Recording })
		groups[id], r.Coverage = len(r.Coverage), append(r.Coverage, Coverage{[]int{index}, covered})
	}
	return nil
}
