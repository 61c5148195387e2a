package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/sleepfold/sleepfold/worker/embedded"
)

func (r *running) onCluster(ctx context.Context, plan *experiments.Plan) (attempt *experiments.Attempt, run experiments.Run, err error) {
	cluster, err := r.dial(ctx)
	if err != nil {
		return nil, run, err
	}
	defer cluster.Close()
	manner := experiments.Manner{Shared: true, KeepGoing: r.keepGoing}
	attempt, ended, err := plan.Resume(ctx, manner)
	if err != nil {
		return nil, run, err
	}
	for _, old := range ended {
		r.tell("This run was under way with other settings, and begins anew from the results that it has.")
		cluster.Discard(ctx, old)
	}
	if attempt != nil {
		r.tell("This run is under way already.")
		if r.given("worker-timeout") || r.given("patience") {
			r.tell("warning: it keeps the --worker-timeout and --patience that it was begun with; cancel it first to change them")
		}
	} else if attempt, err = plan.Start(ctx, manner); err != nil {
		return nil, run, err
	}
	if err := cluster.Submit(ctx, attempt, r.timing); err != nil {
		return nil, run, err
	}

	watch := &worker.Watch{Store: r.store, Attempt: attempt, Cluster: cluster, Timing: &r.timing}
	hint := fmt.Sprintf("\"sleepfold status %s\" shows how far it is, and \"sleepfold cancel %[1]s\" stops it", attempt.Run.ID)
	if r.detach {
		sight, _ := watch.Look(ctx) // the run goes on whether or not this works
		for _, alert := range sight.Alerts {
			r.tell("warning: %s", alert)
		}
		r.tell("The workers carry on from here. %s.", hint)
		return attempt, attempt.Run, nil
	}
	r.onInterrupt = "the run goes on without this command; " + hint
	run, err = r.follow(ctx, watch)
	return attempt, run, err
}

func (r *running) onThisMachine(ctx context.Context, plan *experiments.Plan) (attempt *experiments.Attempt, run experiments.Run, err error) {
	if plan.RunsCommands() && !r.work.AllowCommands {
		return nil, run, config.Position{Source: plan.Record.Spec.File}.Wrap(method.ErrNoPermit)
	}
	if attempt, err = plan.Start(ctx, experiments.Manner{KeepGoing: r.keepGoing}); err != nil {
		return nil, run, err
	}
	if r.detach {
		run, err = attempt.Run, r.handOver(ctx, attempt)
	} else {
		run, err = r.workAlone(ctx, attempt)
	}
	abandon(ctx, attempt, err)
	return attempt, run, err
}

// abandon logs why an attempt that no other process can take up has stopped
// short. If that fails too, the run reads as unfinished.
func abandon(ctx context.Context, attempt *experiments.Attempt, err error) {
	if err == nil {
		return
	}
	outcome := experiments.Run{State: experiments.Failed, Error: err.Error()}
	if ctx.Err() != nil {
		outcome = experiments.Run{State: experiments.Interrupted}
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
	defer cancel()
	_ = attempt.End(last, outcome)
}

// workAlone is a cluster in one process: a server, a worker and a client.
func (r *running) workAlone(ctx context.Context, attempt *experiments.Attempt) (run experiments.Run, err error) {
	server, err := embedded.Start(embedded.Options{})
	if err != nil {
		return run, err
	}
	defer func() {
		if err := server.Close(); err != nil {
			r.tell("warning: %v", err)
		}
	}()
	cluster, err := worker.Dial(ctx, worker.Connection{Address: server.Address})
	if err != nil {
		return run, err
	}
	defer cluster.Close()

	r.work.Store, r.work.Reader, r.work.Queue = r.store, r.reader, attempt.Queue
	ctx, stop := context.WithCancelCause(ctx)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		stop(cluster.Serve(ctx, *r.work))
	}()
	defer func() {
		stop(nil)
		<-stopped
	}()
	if err := cluster.Submit(ctx, attempt, r.timing); err != nil {
		return run, err
	}
	return r.follow(ctx, &worker.Watch{Store: r.store, Attempt: attempt, Cluster: cluster})
}
