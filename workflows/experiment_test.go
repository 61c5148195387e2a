package workflows_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/workflows"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/testsuite"
)

// standIn has the names of the real activities, and counts.
type standIn struct {
	features, fits int
	run            func(experiments.Phase) error

	finished, abandoned atomic.Int32
}

func (s *standIn) ReadSchedule(_ context.Context, request activities.PageRequest) (activities.Page, error) {
	rest := slices.Concat(
		slices.Repeat([]experiments.BatchRef{{Phase: experiments.PhaseFeatures}}, s.features),
		slices.Repeat([]experiments.BatchRef{{Phase: experiments.PhaseFits}}, s.fits))[request.From:]
	return activities.Page{Batches: rest[:min(request.Limit, len(rest))], More: len(rest) > request.Limit}, nil
}

func (s *standIn) RunBatch(_ context.Context, request activities.BatchRequest) error {
	return s.run(request.Batch.Phase)
}

func (s *standIn) Finish(context.Context, activities.Order) error {
	s.finished.Add(1)
	return nil
}

func (s *standIn) Abandon(context.Context, activities.AbandonRequest) error {
	s.abandoned.Add(1)
	return nil
}

// execute follows the workflow through its continuations. It returns their
// number, and the most activities that were under way at once.
func execute(t *testing.T, work *standIn) (histories, peak int, err error) {
	inFlight := 0
	err = fixture.RunWorkflow(t, workflows.Input{Order: activities.Order{Silence: time.Hour}}, func(env *testsuite.TestWorkflowEnvironment) {
		histories++
		env.RegisterActivity(work)
		env.SetOnActivityStartedListener(func(*activity.Info, context.Context, converter.EncodedValues) {
			inFlight++
			peak = max(peak, inFlight)
		})
		env.SetOnActivityCompletedListener(func(*activity.Info, converter.EncodedValue, error) { inFlight-- })
	})
	return histories, peak, err
}

func TestPhasesRunInOrderWithBoundedFanOut(t *testing.T) {
	var features, fits atomic.Int32
	work := &standIn{features: 700, fits: 600}
	work.run = func(phase experiments.Phase) error {
		if phase == experiments.PhaseFeatures {
			features.Add(1)
		} else if fits.Add(1); features.Load() < 700 || work.finished.Load() > 0 {
			t.Error("a fit ran out of its turn")
		}
		return nil
	}
	histories, peak, err := execute(t, work)
	testenv.Must(t, err)
	if fits.Load() != 600 || histories != 2 || peak < 2 || peak > 512 || work.finished.Load() != 1 {
		t.Errorf("%d fits in %d histories, %d at once, finished %d times", fits.Load(), histories, peak, work.finished.Load())
	}
}

func TestFailureStopsTheRunAndIsLogged(t *testing.T) {
	var tries atomic.Int32
	work := &standIn{features: 1, fits: 1, run: func(phase experiments.Phase) error {
		if phase == experiments.PhaseFits {
			t.Error("a fit ran after a failure")
		}
		if tries.Add(1) < 8 {
			return errors.New("left to another worker")
		}
		return temporal.NewNonRetryableApplicationError("bad input", "", nil)
	}}
	if _, _, err := execute(t, work); err == nil || tries.Load() != 8 || work.abandoned.Load() != 1 || work.finished.Load() != 0 {
		t.Errorf("%v after %d tries; abandoned %d times", err, tries.Load(), work.abandoned.Load())
	}
}
