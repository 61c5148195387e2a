package worker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/workflows"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"
)

// callTimeout bounds a call whose failure costs nothing but news.
const callTimeout = 3 * time.Second

// Timing says how long a run waits for what has gone wrong.
type Timing struct {
	// Silence is how long a worker may go unheard before its work is given away.
	Silence time.Duration
	// Patience is how long a full disk or an absent store may hold a task up.
	Patience time.Duration
}

func workflowID(attempt *experiments.Attempt) string {
	return fmt.Sprintf("sleepfold-%s-%.8s", attempt.Run.ID, attempt.ID)
}

// Submit has the server schedule an attempt, unless it is doing so already.
func (c *Cluster) Submit(ctx context.Context, attempt *experiments.Attempt, timing Timing) error {
	options := client.StartWorkflowOptions{
		ID: workflowID(attempt), TaskQueue: attempt.Queue, WorkflowIDConflictPolicy: enums.WORKFLOW_ID_CONFLICT_POLICY_USE_EXISTING,
	}
	order := activities.Order{Attempt: attempt.ID, Shared: attempt.Shared, Silence: timing.Silence, Patience: timing.Patience}
	if _, err := c.client.ExecuteWorkflow(ctx, options, workflows.Experiment, workflows.Input{Order: order}); err != nil {
		return fmt.Errorf("cannot start the run on the Temporal server at %s (%w); run the command again", c.address, err)
	}
	return nil
}

// Discard clears an attempt that has ended from the server. It does not report
// failure, since the first worker to meet the attempt would do the same.
func (c *Cluster) Discard(ctx context.Context, attempt *experiments.Attempt) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_ = c.client.TerminateWorkflow(ctx, workflowID(attempt), "", "the attempt has ended")
}

// execution is what the server knows of an attempt.
type execution struct {
	unknown bool
	// closed is why its workflow is over, if it is.
	closed *activities.Reason
	// troubles are those that the workers could not note in the store.
	troubles []string
}

func (c *Cluster) inspect(ctx context.Context, attempt *experiments.Attempt) (e execution, err error) {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	described, err := c.client.DescribeWorkflowExecution(ctx, workflowID(attempt), "")
	if _, e.unknown = errors.AsType[*serviceerror.NotFound](err); e.unknown {
		return e, nil
	} else if err != nil {
		return e, err
	}
	if status := described.GetWorkflowExecutionInfo().GetStatus(); status != enums.WORKFLOW_EXECUTION_STATUS_RUNNING && status != enums.WORKFLOW_EXECUTION_STATUS_CONTINUED_AS_NEW {
		e.closed = new(activities.ReasonOf(c.client.GetWorkflow(ctx, workflowID(attempt), "").Get(ctx, nil)))
		return e, ctx.Err()
	}
	for _, pending := range described.GetPendingActivities() {
		var pulse activities.Pulse
		if converter.GetDefaultDataConverter().FromPayloads(pending.GetHeartbeatDetails(), &pulse) == nil && pulse.Trouble != "" {
			e.troubles = append(e.troubles, "a worker "+pulse.Trouble+", and is waiting for that to mend")
		}
	}
	const suspiciousTries = 5
	if described.GetPendingWorkflowTask().GetAttempt() > suspiciousTries {
		e.troubles = append(e.troubles, "the workers keep failing to schedule the run; start one of the build that began it, or cancel it and run its spec again")
	}
	e.troubles = slices.Compact(slices.Sorted(slices.Values(e.troubles)))
	return e, nil
}
