package cli

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/worker/embedded"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
)

// busyRun has 6 + 12 + 200 tasks, enough to be stopped among them.
func busyRun(store string) []string {
	return []string{
		"run", "spec.yaml", "--store", store,
		"--set", "validation=leave-one-subject-out", "--set", "seeds=1..20", "--set", "sweep.features.lag=[1, 2]",
	}
}

// everything returns the per-recording and the per-epoch results.
func everything(t *testing.T, lab *fixture.Lab, store string) string {
	results, _ := succeed(t, lab.Dir, "results", "--store", store)
	epochs, _ := succeed(t, lab.Dir, "results", "--store", store, "--epochs")
	return results + epochs
}

// awaitFiles returns once the pattern matches that many files.
func (p *process) awaitFiles(t *testing.T, pattern string, count int) {
	for stalled := time.After(3 * time.Minute); ; {
		if files, _ := filepath.Glob(pattern); len(files) >= count {
			return
		}
		select {
		case <-time.After(2 * time.Millisecond):
		case <-stalled:
			_ = p.Process.Signal(syscall.SIGQUIT) // shows where it stands
		case <-p.exited:
			t.Fatalf("%s never came to %d files:\n%s", pattern, count, &p.stderr)
		}
	}
}

func TestFaultsChangeNoByte(t *testing.T) {
	lab := fixture.NewLab(t)
	succeed(t, lab.Dir, busyRun("calm")...)
	want := everything(t, lab, "calm")
	check := func(t *testing.T, store string) {
		if everything(t, lab, store) != want {
			t.Error("the results differ from an undisturbed run's")
		}
	}

	for name, stop := range map[string]struct {
		signal os.Signal
		code   int
		state  string
	}{"interrupted": {os.Interrupt, exitInterrupted, "interrupted"}, "killed": {os.Kill, -1, "unfinished"}} {
		t.Run(name, func(t *testing.T) {
			if runtime.GOOS == "windows" {
				t.Skip("needs POSIX signals")
			}
			// While the server starts, then in each phase.
			for _, tasksDone := range []int{0, 2, 9, 40} {
				p := start(t, lab.Dir, busyRun(name)...)
				p.awaitFiles(t, lab.Path(name+"/runs/*.json"), 1)
				p.awaitFiles(t, lab.Path(name+"/results/*/*.json"), tasksDone)
				testenv.Must(t, p.Process.Signal(stop.signal))
				p.finish(t, stop.code)
			}
			testenv.WantText(t, start(t, lab.Dir, "results", "--store", name).finish(t, exitFailed).stderr.String(), stop.state)
			if _, log := succeed(t, lab.Dir, busyRun(name)...); !strings.Contains(log, "stages 0, features 0") {
				t.Errorf("work was done twice:\n%s", log)
			}
			check(t, name)
		})
	}
	t.Run("two at once", func(t *testing.T) {
		t.Setenv("GOMAXPROCS", "5")
		first, second := start(t, lab.Dir, busyRun("shared")...), start(t, lab.Dir, busyRun("shared")...)
		if first.finish(t, exitDone).stdout.String() != second.finish(t, exitDone).stdout.String() {
			t.Error("the two print different tables")
		}
		check(t, "shared")
	})
	t.Run("one core", func(t *testing.T) {
		t.Setenv("GOMAXPROCS", "1")
		succeed(t, lab.Dir, busyRun("single")...)
		check(t, "single")
	})
}

func TestAnotherServerSeesOnlyDigests(t *testing.T) {
	server, err := embedded.Start()
	testenv.Must(t, err)
	defer func() { testenv.Must(t, server.Close()) }()

	lab := fixture.NewLab(t)
	testenv.Must(t, os.Rename(lab.Path("b"), lab.Path("secret")))
	args := []string{"run", "spec.yaml", "--temporal", server.Address, "--set", "datasets.b.path=secret", "--set", "name=secret"}
	succeed(t, lab.Dir, args...)
	failing := start(t, lab.Dir, append(args, "--set", "labels={secret: N4, other: W}")...).finish(t, exitFailed)
	testenv.WantText(t, failing.stderr.String(), "no usable epoch of the class secret")

	c, err := client.Dial(client.Options{HostPort: server.Address})
	testenv.Must(t, err)
	defer c.Close()
	var listed *workflowservice.ListWorkflowExecutionsResponse
	for attempt := 0; len(listed.GetExecutions()) < 2 && attempt < 600; attempt++ {
		time.Sleep(100 * time.Millisecond) // the list lags behind
		listed, err = c.ListWorkflow(t.Context(), &workflowservice.ListWorkflowExecutionsRequest{})
		testenv.Must(t, err)
	}
	var history strings.Builder
	for _, execution := range listed.Executions {
		events := c.GetWorkflowHistory(t.Context(), execution.Execution.WorkflowId, "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
		for events.HasNext() {
			event, err := events.Next()
			testenv.Must(t, err)
			history.WriteString(event.String())
		}
	}
	testenv.WantText(t, history.String(), "RunBatch", "a task failed")
	for _, detail := range []string{"secret", "b/b2", "usable", "heart-persistence"} {
		if strings.Contains(history.String(), detail) {
			t.Errorf("%q is in the history", detail)
		}
	}
}
