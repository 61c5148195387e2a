package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/workflows"
	"go.temporal.io/sdk/worker"
)

const (
	// memoryShare leaves the rest to the system and to this process itself.
	memoryShare = 0.8
	// lastWords is the time that a halted task has to hand its work back.
	lastWords = 3 * time.Second
)

// Options describe a worker.
type Options struct {
	Store  *store.Store
	Reader *datasets.Reader
	// Queue is that of one attempt. If empty, the worker serves all shared runs of the store.
	Queue string
	// Cores and Memory default to what the machine, container or allocation has.
	Cores         int
	Memory        method.Bytes
	AllowCommands bool
	// Drain is how long tasks under way may go on once the worker is told to stop.
	Drain time.Duration

	Log     *slog.Logger // nil for none
	Metrics *Metrics     // likewise
}

// Describe returns what a worker with these options would be.
func (o Options) Describe() experiments.Worker {
	host, _ := os.Hostname()
	return experiments.Worker{
		Name: fmt.Sprintf("%s/%d", cmp.Or(host, "unknown"), os.Getpid()), Queue: o.Queue, Parts: experiments.ThisProgram(),
		Cores: cmp.Or(o.Cores, runtime.GOMAXPROCS(0)), Memory: cmp.Or(o.Memory, usableMemory()), Commands: o.AllowCommands,
	}
}

func usableMemory() method.Bytes {
	size, err := memlimit.FromSystem()
	if err != nil {
		size = 4 << 30
	}
	if limit, err := memlimit.FromCgroup(); err == nil {
		size = min(size, limit)
	}
	return method.Bytes(memoryShare * float64(size))
}

var errStoreReplaced = errors.New("the store was deleted or replaced")

// Serve does tasks until ctx is done and the worker has drained.
func (c *Cluster) Serve(ctx context.Context, o Options) error {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	for {
		self := o.Describe()
		if o.Queue == "" {
			var err error
			if self.Queue, err = experiments.SharedQueue(ctx, o.Store); err != nil {
				return err
			}
		}
		if err := c.serve(ctx, o, self); !errors.Is(err, errStoreReplaced) {
			return err
		}
		o.Log.Warn(errStoreReplaced.Error() + "; joining the new one")
	}
}

func (c *Cluster) serve(ctx context.Context, o Options, self experiments.Worker) error {
	log := o.Log.With("worker", self.Name)
	serving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	halting, halt := context.WithCancel(context.Background())
	defer halt()
	room := activities.NewRoom(self.Cores, self.Memory)
	o.Metrics.watch(self, room)

	options := worker.Options{
		Identity:                           self.Name,
		MaxConcurrentActivityExecutionSize: self.Cores,
		MaxHeartbeatThrottleInterval:       activities.HeartbeatThrottle,
		// With every core busy, a workflow may have to wait longer than the default second.
		DeadlockDetectionTimeout: time.Minute,
		WorkerStopTimeout:        o.Drain + lastWords,
		OnFatalError: func(err error) {
			stop(fmt.Errorf("the Temporal server at %s has turned this worker away: %w", c.address, err))
		},
	}
	if o.Queue != "" {
		// In a cluster a sound worker may take over. Alone, trying for ever would look like a hang.
		options.WorkflowPanicPolicy = worker.FailWorkflow
	}
	w := worker.New(c.client, self.Queue, options)
	w.RegisterWorkflow(workflows.Experiment)
	w.RegisterActivity(&activities.Activities{
		Store: o.Store, Reader: o.Reader, Worker: self, Room: room, Draining: serving.Done(), Halting: halting.Done(),
		Observe: func(event activities.Event) {
			o.Metrics.count(event)
			logEvent(log, event)
		},
	})
	announce := func(ctx context.Context) {
		self.Server, self.Draining = cmp.Or(c.identity(ctx), self.Server), serving.Err() != nil
		if err := self.Announce(ctx, o.Store); err != nil && ctx.Err() == nil {
			log.Warn("cannot reach the store", "error", err)
		}
	}
	announce(serving)
	if err := w.Start(); err != nil {
		return fmt.Errorf("cannot work for the Temporal server at %s: %w", c.address, err)
	}
	log.Info("started", "temporal", c.address, "store", o.Store.String(), "queue", self.Queue,
		"cores", self.Cores, "memory_bytes", int64(self.Memory), "commands", self.Commands)

	for ticks := time.Tick(experiments.AnnounceInterval); serving.Err() == nil; {
		select {
		case <-serving.Done():
		case <-ticks:
			announce(serving)
			if o.Queue != "" {
				continue
			}
			if queue, err := experiments.SharedQueue(serving, o.Store); err == nil && queue != self.Queue {
				stop(errStoreReplaced)
			}
		}
	}

	log.Info("draining", "timeout_seconds", o.Drain.Seconds())
	defer time.AfterFunc(o.Drain, halt).Stop()
	draining, drained := context.WithCancel(context.Background())
	go func() {
		defer drained()
		w.Stop()
	}()
	for pause := time.Second; draining.Err() == nil; pause = experiments.AnnounceInterval {
		select {
		case <-draining.Done():
		case <-time.After(pause):
			announce(draining)
		}
	}
	last, cancel := context.WithTimeout(context.Background(), lastWords)
	defer cancel()
	_ = self.Withdraw(last, o.Store) // the note goes stale anyway
	log.Info("stopped")
	if ctx.Err() != nil {
		return nil
	}
	return context.Cause(serving)
}

func logEvent(log *slog.Logger, event activities.Event) {
	level, attributes := slog.LevelInfo, []slog.Attr{slog.String("run", event.Run)}
	if event.Task != "" {
		attributes = append(attributes, slog.String("phase", string(event.Phase)), slog.String("task", event.Task), slog.Float64("seconds", event.Took.Seconds()))
	}
	if event.Err != nil {
		level, attributes = slog.LevelWarn, append(attributes, slog.String("error", event.Err.Error()))
	}
	if event.Outcome == activities.Failed {
		level = slog.LevelError
	}
	log.LogAttrs(context.Background(), level, string(event.Outcome), attributes...)
}
