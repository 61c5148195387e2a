package activities

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/activity"
	"google.golang.org/grpc/codes"
)

const (
	// HeartbeatThrottle is the longest that a worker may hold a heartbeat back.
	HeartbeatThrottle = 200 * time.Millisecond

	beatsPerSilence = 6
	firstDelay      = 250 * time.Millisecond
	longestDelay    = 5 * time.Second
)

// Pulse is an activity's heartbeat, which Temporal hands on to its next turn.
type Pulse struct {
	// Working is cleared when a turn ends in good order. To find it set is to
	// know that a worker was lost.
	Working bool
	// Losses are those not yet put down to a task.
	Losses int
	// Waited is the time that earlier turns have spent on faults.
	Waited time.Duration
	// Trouble is a fault that could not be noted in the store. It names nothing.
	Trouble string `json:",omitempty"`
}

// turn is one worker's go at an activity.
type turn struct {
	*Activities
	Order
	board   experiments.Board
	attempt *experiments.Attempt // once it has been read
	retried bool

	mu        sync.Mutex
	pulse     Pulse
	lastBeat  time.Time
	lastFault time.Time
	lapsed    bool
}

// takeTurn calls do until it succeeds, fails for good, or is better left to
// another worker, and returns the error that tells Temporal which.
func (a *Activities) takeTurn(ctx context.Context, order Order, do func(context.Context, *turn) error) error {
	t := &turn{Activities: a, Order: order, board: experiments.NewBoard(a.Store, order.Attempt), retried: activity.GetInfo(ctx).Attempt > 1, lastBeat: time.Now()}
	if activity.HasHeartbeatDetails(ctx) {
		_ = activity.GetHeartbeatDetails(ctx, &t.pulse) // without them, a loss goes uncounted
	}
	if t.pulse.Working {
		t.pulse.Losses++
	}
	t.pulse.Working, t.pulse.Trouble = true, ""
	t.beat(ctx) // the first goes out at once, before any task can bring the worker down

	working, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	var watchers sync.WaitGroup
	watchers.Go(func() { t.every(working, func() { t.beat(ctx) }) })
	watchers.Go(func() { t.relayStop(ctx, working, stop) })
	watchers.Go(func() {
		t.every(working, func() {
			if _, ended, _ := t.board.Ended(working); ended {
				stop(errEnded)
			}
		})
	})
	err := t.verdict(working, t.insist(working, t.Silence, func() error { return t.try(working, do) }))
	stop(nil)
	watchers.Wait()
	if err != nil {
		t.update(func(p *Pulse) { p.Working = false })
		t.beat(ctx)
	}
	return err
}

// relayStop stops the work when the worker halts or the server has given it
// away. The SDK would also stop it whenever the server is away, but hours of
// computing need no server, and their result is as good as any other worker's.
func (t *turn) relayStop(scheduled, working context.Context, stop context.CancelCauseFunc) {
	for cancelled := scheduled.Done(); ; cancelled = nil {
		select {
		case <-working.Done():
			return
		case <-t.Halting:
		case <-cancelled:
			cause := context.Cause(scheduled)
			if code := serviceerror.ToStatus(cause).Code(); code == codes.Unavailable || code == codes.DeadlineExceeded || errors.Is(cause, context.DeadlineExceeded) {
				continue
			}
		}
		stop(errHandBack)
		return
	}
}

func (t *turn) every(ctx context.Context, do func()) {
	for sleep(ctx, t.Silence/beatsPerSilence) == nil {
		do()
	}
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// update changes the pulse, and returns it.
func (t *turn) update(change func(*Pulse)) Pulse {
	t.mu.Lock()
	defer t.mu.Unlock()
	change(&t.pulse)
	return t.pulse
}

func (t *turn) beat(ctx context.Context) {
	activity.RecordHeartbeat(context.WithoutCancel(ctx), t.update(func(*Pulse) {
		t.lapsed, t.lastBeat = t.lapsed || time.Since(t.lastBeat) > t.Silence, time.Now()
	}))
}

// wasFrozen reports whether this process has stood still for so long that the
// work is another's by now, and a timeout here says nothing about the task.
func (t *turn) wasFrozen() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lapsed || time.Since(t.lastBeat) > t.Silence
}

func (t *turn) draining() bool {
	select {
	case <-t.Draining:
		return true
	default:
		return false
	}
}

// insist calls do until it gets past any fault that may pass. In a cluster it
// holds on only for a while, since the fault may be this machine's alone.
func (t *turn) insist(ctx context.Context, hold time.Duration, do func() error) error {
	var held time.Duration
	for delay := firstDelay; ; delay = min(2*delay, longestDelay) {
		err := do()
		if !transient(err) || ctx.Err() != nil {
			return err
		}
		t.observe(Event{Outcome: Delayed, Err: err})
		trouble := t.postFault(ctx, err)
		pulse := t.update(func(p *Pulse) {
			// A long gap between two faults was work rather than waiting.
			waited := min(time.Since(cmp.Or(t.lastFault, time.Now())), t.Patience/2)
			p.Waited, p.Trouble, held, t.lastFault = p.Waited+waited, trouble, held+waited, time.Now()
		})
		switch {
		case pulse.Waited >= t.Patience:
			return err
		case t.draining() || t.Shared && held >= hold:
			return errHandBack
		}
		if err := sleep(ctx, delay); err != nil {
			return err
		}
	}
}

// progressed notes that whatever fault there was has passed.
func (t *turn) progressed() {
	t.update(func(p *Pulse) { p.Waited, p.Trouble, t.lastFault = 0, "", time.Time{} })
}

func (t *turn) try(ctx context.Context, do func(context.Context, *turn) error) error {
	if _, ended, err := t.board.Ended(ctx); err != nil {
		return err
	} else if ended {
		return errEnded
	}
	attempt, err := experiments.OpenAttempt(ctx, t.Store, t.Attempt)
	if err != nil {
		return err
	}
	t.attempt = attempt
	if t.update(func(*Pulse) {}).Losses >= maxUnexplained {
		return fmt.Errorf("%d workers in a row died or fell silent while they read or recorded the run; check their logs and their memory, then run the command again", maxUnexplained)
	}
	return do(ctx, t)
}

// postFault tells the user of a fault. If the store cannot take the notice, it
// returns what the heartbeat should say instead.
func (t *turn) postFault(ctx context.Context, fault error) (trouble string) {
	notice := experiments.Notice{Worker: t.Worker.Name, Cause: "waiting for this to mend: " + fault.Error()}
	if err := t.board.Post(ctx, experiments.SetbackID(t.Worker.Name+nameless(fault)), notice); err != nil {
		return nameless(err)
	}
	return ""
}

func (t *turn) observe(event Event) {
	if t.attempt != nil {
		event.Run = t.attempt.Run.ID
	}
	if t.Observe != nil {
		t.Observe(event)
	}
}

var (
	errEnded    = errors.New("the attempt has ended")
	errHandBack = errors.New("left to another worker")
)
