package activities

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/sleepfold/sleepfold/method"
	"golang.org/x/sync/semaphore"
)

// Room is the cores and memory of a worker. Tasks enter in order of arrival, so
// light ones cannot keep a heavy one out.
type Room struct {
	cores, memory *share
	door          *semaphore.Weighted
}

type share struct {
	*semaphore.Weighted
	size int64
	used atomic.Int64
}

// NewRoom returns an empty room.
func NewRoom(cores int, memory method.Bytes) *Room {
	newShare := func(size int64) *share { return &share{Weighted: semaphore.NewWeighted(size), size: size} }
	return &Room{newShare(int64(cores)), newShare(int64(memory)), semaphore.NewWeighted(1)}
}

// InUse returns what the tasks under way have been given.
func (r *Room) InUse() (cores int, memory method.Bytes) {
	return int(r.cores.used.Load()), method.Bytes(r.memory.used.Load())
}

// enter waits until there is room for a need, or the whole room if that is
// less. A task that is not first in line by the time given is turned away,
// since another worker may be idle.
func (r *Room) enter(ctx context.Context, need method.Limits, queueing time.Duration) (leave func(), err error) {
	queued, cancel := context.WithTimeout(ctx, queueing)
	defer cancel()
	if r.door.Acquire(queued, 1) != nil {
		return nil, errHandBack
	}
	defer r.door.Release(1)
	returnCores, err := r.cores.take(ctx, int64(need.Cores))
	if err != nil {
		return nil, err
	}
	returnMemory, err := r.memory.take(ctx, int64(need.Memory))
	if err != nil {
		returnCores()
		return nil, err
	}
	return func() { returnMemory(); returnCores() }, nil
}

func (s *share) take(ctx context.Context, n int64) (giveBack func(), err error) {
	n = min(n, s.size)
	if err := s.Acquire(ctx, n); err != nil {
		return nil, err
	}
	s.used.Add(n)
	return func() { s.used.Add(-n); s.Release(n) }, nil
}
