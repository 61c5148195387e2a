// Package parallel runs a loop on all cores.
package parallel

import (
	"cmp"
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Map returns do of every item. It stops at an error, and returns that of the
// earliest item that fails, so the message does not depend on timing.
func Map[In, Out any](ctx context.Context, items []In, do func(In) (Out, error)) ([]Out, error) {
	return mapWith(ctx, runtime.GOMAXPROCS(0), items, do)
}

// MapWaiting is [Map] for work that mostly waits for a disk or a network.
func MapWaiting[In, Out any](ctx context.Context, items []In, do func(In) (Out, error)) ([]Out, error) {
	return mapWith(ctx, max(16, runtime.GOMAXPROCS(0)), items, do)
}

// EachWaiting is [MapWaiting] for work without a result.
func EachWaiting[In any](ctx context.Context, items []In, do func(In) error) error {
	_, err := MapWaiting(ctx, items, func(item In) (struct{}, error) { return struct{}{}, do(item) })
	return err
}

func mapWith[In, Out any](ctx context.Context, width int, items []In, do func(In) (Out, error)) ([]Out, error) {
	results, errs := make([]Out, len(items)), make([]error, len(items))
	var next atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(width, len(items)) {
		workers.Go(func() {
			for !failed.Load() && ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= len(items) {
					return
				}
				if results[i], errs[i] = do(items[i]); errs[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	if err := cmp.Or(ctx.Err(), cmp.Or(errs...)); err != nil {
		return nil, err
	}
	return results, nil
}

// Indexes returns 0, 1, 2 and so on, one for each item.
func Indexes[T any](items []T) []int {
	indexes := make([]int, len(items))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}
