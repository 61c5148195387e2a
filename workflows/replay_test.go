package workflows_test

import (
	"compress/gzip"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/workflows"
	historypb "go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"
)

func replay(history *historypb.History, experiment func(workflow.Context, workflows.Input) error) error {
	replayer, err := worker.NewWorkflowReplayerWithOptions(worker.WorkflowReplayerOptions{DisableDeadlockDetection: true})
	if err != nil {
		return err
	}
	replayer.RegisterWorkflowWithOptions(experiment, workflow.RegisterOptions{Name: "Experiment"})
	return replayer.ReplayWorkflowHistory(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), history)
}

// The histories are those of real runs, saved by the tests of package worker.
// Add to them when the workflow changes, and never replace one.
func TestSavedHistoriesReplay(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.json.gz")
	if len(files) < 4 {
		t.Fatalf("only %q", files)
	}
	for _, name := range files {
		t.Run(filepath.Base(name), func(t *testing.T) {
			file, err := os.Open(name)
			testenv.Must(t, err)
			defer func() { _ = file.Close() }()
			unpacked, err := gzip.NewReader(file)
			testenv.Must(t, err)
			history, err := client.HistoryFromJSON(unpacked, client.HistoryJSONOptions{})
			testenv.Must(t, err)
			testenv.Must(t, replay(history, workflows.Experiment))

			changed := func(ctx workflow.Context, in workflows.Input) error {
				_ = workflow.Sleep(ctx, 1)
				return workflows.Experiment(ctx, in)
			}
			if replay(history, changed) == nil {
				t.Error("a changed workflow replays too, so this test shows nothing")
			}
		})
	}
}
