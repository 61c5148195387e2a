package experiments

import (
	"context"
	"maps"
	"slices"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Scheduling costs some milliseconds whatever is scheduled, so the tasks of a
// large phase travel in batches. Up to batchesWanted, each goes alone.
const (
	batchesWanted = 512
	maxBatchSize  = 100
)

// Schedule is the work that a run has left, in order of phase.
type Schedule struct {
	Format  int        `json:"format"`
	Batches []BatchRef `json:"batches"`
}

// BatchRef points to a stored [Batch], and tells nothing of the data.
type BatchRef struct {
	Phase  Phase        `json:"phase"`
	Tasks  int          `json:"tasks"`
	Digest store.Digest `json:"digest"`
}

// Batch is tasks of one phase that a worker does one after the other.
type Batch struct {
	Format int    `json:"format"`
	Tasks  []Task `json:"tasks"`
}

// Start logs the run, stores the tasks that are not cached, and returns the
// digest of their [Schedule].
func (p *Plan) Start(ctx context.Context) (store.Digest, error) {
	if err := p.log(ctx, Run{State: Unfinished}); err != nil {
		return store.Digest{}, err
	}
	var batches []Batch
	splits := map[store.Digest]bool{}
	for _, phase := range phases {
		pending := p.pending(phase)
		for indexes := range slices.Chunk(pending, min(1+len(pending)/batchesWanted, maxBatchSize)) {
			batch := Batch{Format: store.Format}
			for _, i := range indexes {
				batch.Tasks = append(batch.Tasks, p.tasks[i])
				if fit := p.tasks[i].Fit; fit != nil {
					splits[fit.Split] = true
				}
			}
			batches = append(batches, batch)
		}
	}
	_, err := parallel.Map(ctx, slices.Collect(maps.Keys(splits)), func(digest store.Digest) (store.Digest, error) {
		return store.PutJSON(ctx, p.store, p.buildSplit[digest]())
	})
	if err != nil {
		return store.Digest{}, err
	}
	refs, err := parallel.MapWaiting(ctx, batches, func(batch Batch) (BatchRef, error) {
		digest, err := store.PutJSON(ctx, p.store, batch)
		return BatchRef{batch.Tasks[0].Phase(), len(batch.Tasks), digest}, err
	})
	if err != nil {
		return store.Digest{}, err
	}
	return store.PutJSON(ctx, p.store, Schedule{store.Format, refs})
}
