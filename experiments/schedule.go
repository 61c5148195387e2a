package experiments

import (
	"context"
	"slices"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/store"
)

// Scheduling costs some milliseconds whatever is scheduled, so the tasks of a
// large phase travel in batches. Up to batchesWanted, each goes alone, unless
// they are stages, or fits on so little data that fewestBatches will keep a lab busy.
const (
	batchesWanted = 512
	fewestBatches = 32
	maxBatchSize  = 100
	// smallBatch is the recorded time, in seconds, that a batch of small fits covers.
	smallBatch = 500 * 3600
)

// Schedule is the work that a run has left, in order of phase.
type Schedule struct {
	Format  int        `json:"format"`
	Batches []BatchRef `json:"batches"`
	// Splits are those that the batches name.
	Splits []store.Digest `json:"splits,omitempty"`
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

func (p *Plan) putSchedule(ctx context.Context) (store.Digest, error) {
	schedule, listed := Schedule{Format: store.Format}, map[store.Digest]bool{}
	var batches [][]int
	for _, phase := range phases {
		pending := p.pending(phase)
		batches = slices.AppendSeq(batches, slices.Chunk(pending, p.batchSize(pending)))
		for _, i := range pending {
			if split, reads := p.tasks[i].split(); reads && !listed[split] {
				listed[split], schedule.Splits = true, append(schedule.Splits, split)
			}
		}
	}
	err := parallel.EachWaiting(ctx, schedule.Splits, func(digest store.Digest) error {
		_, err := store.PutJSON(ctx, p.store, p.splits[digest].build())
		return err
	})
	if err != nil {
		return store.Digest{}, err
	}
	schedule.Batches, err = parallel.MapWaiting(ctx, batches, func(indexes []int) (BatchRef, error) {
		batch := Batch{Format: store.Format}
		for _, i := range indexes {
			batch.Tasks = append(batch.Tasks, p.tasks[i])
		}
		digest, err := store.PutJSON(ctx, p.store, batch)
		return BatchRef{batch.Tasks[0].Phase(), len(batch.Tasks), digest}, err
	})
	if err != nil {
		return store.Digest{}, err
	}
	return store.PutJSON(ctx, p.store, schedule)
}

func (p *Plan) batchSize(pending []int) int {
	small := len(pending) / fewestBatches
	for _, i := range pending {
		switch fit := p.tasks[i].Fit; {
		case p.tasks[i].Stages != nil:
		case fit == nil || fit.Model.Command:
			small = 0
		default:
			small = min(small, int(smallBatch/max(p.splits[fit.Split].seconds, 1)))
		}
	}
	return min(max(1+len(pending)/batchesWanted, small), maxBatchSize)
}
