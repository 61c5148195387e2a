package workflows_test

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/workflows"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/converter"
	"go.temporal.io/sdk/testsuite"
	"go.temporal.io/sdk/workflow"
)

// schedule has batches of two tasks, whose digests start with their phase's number.
func schedule(features, fits int) []experiments.BatchRef {
	return slices.Concat(
		slices.Repeat([]experiments.BatchRef{{Phase: experiments.PhaseFeatures, Tasks: 2, Digest: store.Digest{0}}}, features),
		slices.Repeat([]experiments.BatchRef{{Phase: experiments.PhaseFits, Tasks: 2, Digest: store.Digest{1}}}, fits))
}

// execute follows the workflow through its continuations, with a stand-in for
// the work. It returns the tasks done and the number of histories.
func execute(t *testing.T, batches []experiments.BatchRef, run func(context.Context, store.Digest) error,
	prepare func(*testsuite.TestWorkflowEnvironment),
) (done, histories int, err error) {
	s, err := store.Open(t.Context(), t.TempDir(), nil)
	testenv.Must(t, err)
	var in workflows.Input
	in.Schedule, err = store.PutJSON(t.Context(), s, experiments.Schedule{Batches: batches})
	testenv.Must(t, err)
	for {
		histories++
		env := fixture.NewEnvironment()
		env.RegisterActivity((&activities.Activities{Store: s}).ReadSchedule)
		env.RegisterActivityWithOptions(run, activity.RegisterOptions{Name: "RunBatch"})
		prepare(env)
		env.ExecuteWorkflow(workflows.Experiment, in)
		next, continues := errors.AsType[*workflow.ContinueAsNewError](env.GetWorkflowError())
		if !continues {
			answer, err := env.QueryWorkflow(workflows.DoneQuery)
			testenv.Must(t, errors.Join(err, answer.Get(&done)))
			return done, histories, env.GetWorkflowError()
		}
		testenv.Must(t, converter.GetDefaultDataConverter().FromPayloads(next.Input, &in))
	}
}

func TestPhasesRunInOrderWithBoundedFanOut(t *testing.T) {
	const features, fits = 700, 600
	var finished [2]atomic.Int32
	var inFlight, peak int
	done, histories, err := execute(t, schedule(features, fits), func(_ context.Context, digest store.Digest) error {
		if digest[0] == 1 && finished[0].Load() < features {
			t.Error("a fit started before the features were done")
		}
		finished[digest[0]].Add(1)
		return nil
	}, func(env *testsuite.TestWorkflowEnvironment) {
		env.SetOnActivityStartedListener(func(*activity.Info, context.Context, converter.EncodedValues) {
			inFlight++
			peak = max(peak, inFlight)
		})
		env.SetOnActivityCompletedListener(func(*activity.Info, converter.EncodedValue, error) { inFlight-- })
	})
	testenv.Must(t, err)
	if done != 2*(features+fits) || finished[1].Load() != fits || histories != 2 || peak < 2 || peak > 256 {
		t.Errorf("%d tasks and %d fits done, in %d histories, with %d at once", done, finished[1].Load(), histories, peak)
	}
}

func TestRetriesAreBounded(t *testing.T) {
	for failures, wantFailure := range map[int32]bool{4: false, 5: true} {
		var attempts atomic.Int32
		_, _, err := execute(t, schedule(1, 1), func(_ context.Context, digest store.Digest) error {
			if digest[0] == 0 && attempts.Add(1) <= failures {
				return errors.New("the disk is away")
			}
			if digest[0] == 1 && wantFailure {
				t.Error("a fit ran after a failure")
			}
			return nil
		}, func(*testsuite.TestWorkflowEnvironment) {})
		if (err != nil) != wantFailure || attempts.Load() != 5 {
			t.Errorf("%d failures: %d attempts, %v", failures, attempts.Load(), err)
		}
	}
}
