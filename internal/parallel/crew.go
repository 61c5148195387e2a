package parallel

import (
	"sync"
	"sync/atomic"
)

// Crew shares loops out among a bounded number of cores. Loops may be nested:
// one takes on helpers only as cores fall idle.
type Crew struct{ idle chan struct{} }

// NewCrew returns a crew of so many cores, the caller's among them.
func NewCrew(cores int) *Crew {
	c := &Crew{make(chan struct{}, cores)}
	for range cores - 1 {
		c.idle <- struct{}{}
	}
	return c
}

// Each calls do with 0 to n-1, in any order.
func (c *Crew) Each(n int, do func(i int)) {
	var next atomic.Int64
	var helpers sync.WaitGroup
	take := func() int { return int(next.Add(1)) - 1 }
	helped := false
	for i := take(); i < n; i = take() {
		if i < n-1 {
			select {
			case <-c.idle:
				helped = true
				helpers.Go(func() {
					for i := take(); i < n; i = take() {
						do(i)
					}
					c.idle <- struct{}{}
				})
			default:
			}
		}
		do(i)
	}
	if helped { // this core is free for others while it waits
		c.idle <- struct{}{}
		helpers.Wait()
		<-c.idle
	}
}
