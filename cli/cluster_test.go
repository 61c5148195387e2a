//go:build unix

package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// cluster is a server process, and a lab whose spec has 6 + 6 + 200 tasks.
type cluster struct {
	*fixture.Lab
	t              testing.TB
	server         *process
	address, store string
}

var sweepArgs = []string{
	"run", "spec.yaml", "--worker-timeout", "3s",
	"--set", "features=test-pulse", "--set", "model=test-svm", "--set", "validation=leave-one-subject-out", "--set", "seeds=1..40",
}

func newCluster(t testing.TB, serverArgs ...string) *cluster {
	c := &cluster{Lab: fixture.NewLab(t), t: t, address: "127.0.0.1:0", store: "store"}
	c.startServer(serverArgs...)
	return c
}

// startServer starts one at the address of the last.
func (c *cluster) startServer(args ...string) {
	c.server = start(c.t, c.Dir, append([]string{"server", "--listen", c.address}, args...)...)
	c.address = c.server.logged(c.t, "listening", "address")
}

// logged waits for a line of the process's log, and returns one of its values.
func (p *process) logged(t testing.TB, message, key string) string {
	t.Helper()
	p.awaitText(t, `"msg":"`+message+`"`)
	return regexp.MustCompile(`"msg":"` + message + `".*"` + key + `":"([^"]*)"`).FindStringSubmatch(p.stderr.String())[1]
}

// start runs a command against the cluster. Leading variables go before it, as for [start].
func (c *cluster) start(args ...string) *process {
	c.t.Helper()
	return start(c.t, c.Dir, append([]string{"SLEEPFOLD_TEMPORAL=" + c.address, "SLEEPFOLD_STORE=" + c.store}, args...)...)
}

func (c *cluster) succeed(args ...string) string {
	c.t.Helper()
	return c.start(args...).finish(c.t, exitDone).stdout.String()
}

func (c *cluster) startWorker(args ...string) *process {
	c.t.Helper()
	flags := slices.IndexFunc(append(args, "--"), func(arg string) bool { return strings.HasPrefix(arg, "--") })
	worker := c.start(slices.Concat(args[:flags], []string{"worker", "--cores", "1"}, args[flags:])...)
	worker.awaitText(c.t, `"msg":"started"`)
	return worker
}

func (c *cluster) startSweep(args ...string) *process {
	return c.start(slices.Concat(sweepArgs, args)...)
}

// hold stops each worker in the middle of a task, after it has done some.
func (c *cluster) hold(phase string, after int) (release func()) {
	gate := testenv.Write(c.t, c.Path("gate-"+phase), strconv.Itoa(after))
	return func() { testenv.Must(c.t, os.Remove(gate)) }
}

func (c *cluster) awaitHeld(p *process, phase string) {
	c.t.Helper()
	p.awaitFiles(c.t, c.Path(fmt.Sprintf("held-%s-%d-*", phase, p.Process.Pid)), 1)
}

func (c *cluster) signal(p *process, signal syscall.Signal) {
	c.t.Helper()
	if testenv.Must(c.t, p.Process.Signal(signal)); signal == syscall.SIGKILL {
		<-p.exited
	}
}

func (c *cluster) status() (s status) {
	testenv.Must(c.t, json.Unmarshal([]byte(c.succeed("status", "--format", "json")), &s))
	return s
}

// calm serves all tests, whose labs are the same.
var calm struct {
	sync.Once
	results string
}

// wantCalmResults compares the store with that of an undisturbed run on one machine.
func (c *cluster) wantCalmResults() {
	c.t.Helper()
	calm.Do(func() {
		succeed(c.t, c.Dir, slices.Concat(sweepArgs, []string{"--store", "calm", "--worker-timeout", "30s"})...)
		calm.results = everything(c.t, c.Lab, "calm")
	})
	if everything(c.t, c.Lab, c.store) != calm.results {
		c.t.Error("the results differ from an undisturbed run's")
	}
}

func TestDetachedRunWaitsForWorkersAndFinishesWithoutItsClient(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	detached := c.startSweep("--detach").finish(t, exitDone)
	id := strings.TrimSpace(detached.stdout.String())
	testenv.WantText(t, detached.stderr.String(), "no worker serves the store")
	testenv.WantText(t, squeezed(c.succeed("list")), id+" small waiting")

	release := c.hold("fits", 30)
	worker := c.startWorker("--metrics", "127.0.0.1:0", "--memory", "3GB")
	c.awaitHeld(worker, "fits")
	worker.await(t, "30 stored fits", func() bool { return strings.Count(worker.stderr.String(), `"phase":"fits"`) == 30 })
	testenv.WantText(t, squeezed(c.succeed("status", id)), ": running", "features 6 0 6 0 0", "1 3.0 GB false")
	if fits := c.status().Phases[2]; fits.Done == 0 || fits.Done > 30 {
		t.Errorf("after 30 fits: %+v", fits)
	}
	answer, err := http.Get(worker.logged(t, "metrics", "url"))
	testenv.Must(t, err)
	metrics, err := io.ReadAll(answer.Body)
	testenv.Must(t, errors.Join(err, answer.Body.Close()))
	testenv.WantText(t, string(metrics), `sleepfold_tasks_total{outcome="computed",phase="fits"} 30`, "sleepfold_cores_in_use 1", "sleepfold_task_seconds_bucket")

	release()
	testenv.WantText(t, c.succeed("status", "--follow"), ": finished")
	c.wantCalmResults()
	for line := range strings.Lines(worker.stderr.String()) {
		if !json.Valid([]byte(line)) {
			t.Errorf("not JSON: %s", line)
		}
	}
}

func TestSigtermDrains(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	release := c.hold("fits", 2)
	first, client := c.startWorker(), c.startSweep("--worker-timeout", "10m")
	c.awaitHeld(first, "fits")
	c.signal(first, syscall.SIGTERM)
	first.awaitText(t, `"msg":"draining"`)
	release()
	if done := strings.Count(first.finish(t, exitDone).stderr.String(), `"phase":"fits"`); done != 3 {
		t.Errorf("the worker did %d fits, not two and the one under way", done)
	}

	// Past its timeout, a worker gives up the task under way too.
	release = c.hold("fits", 1)
	second := c.startWorker("--drain-timeout", "100ms")
	c.awaitHeld(second, "fits")
	c.signal(second, syscall.SIGTERM)
	second.finish(t, exitDone)
	release()

	c.startWorker()
	if log := client.finish(t, exitDone).stderr.String(); strings.Contains(log, "fell silent") {
		t.Errorf("draining was taken for a crash:\n%s", log)
	}
	c.wantCalmResults()
}

func TestCancelThenResume(t *testing.T) {
	t.Parallel()
	for _, where := range []string{"cluster", "this machine", "the background"} {
		t.Run(where, func(t *testing.T) {
			c := newCluster(t)
			release := c.hold("fits", 10)
			var client *process
			switch where {
			case "cluster":
				c.startWorker()
				client = c.startSweep()
			case "this machine":
				c.address = ""
				client = c.startSweep()
			default:
				c.address = ""
				c.startSweep("--detach").finish(t, exitDone)
				client = c.start("status", "--follow")
			}
			client.awaitText(t, "fits: ")
			client.awaitFiles(t, c.Path("held-fits-*"), 1)
			testenv.WantText(t, c.start("gc", "--forget", "latest").finish(t, exitFailed).stderr.String(), "may be under way")
			c.succeed("cancel", "small")
			testenv.WantText(t, client.finish(t, exitFailed).stderr.String(), "was cancelled")
			testenv.WantText(t, c.succeed("list"), "cancelled")
			if where == "the background" { // whose process takes its note along when it goes
				c.server.await(t, "the end of the background process", func() bool {
					notes, _ := os.ReadDir(c.Path("store/notes/workers"))
					return len(notes) == 0
				})
			}

			release()
			testenv.WantText(t, c.startSweep().finish(t, exitDone).stderr.String(), "stages 0, features 0")
			c.wantCalmResults()
		})
	}
}

func TestKeepGoingSaysWhatIsMissing(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	release := c.hold("fits", 0)
	c.startWorker()
	args := []string{"--keep-going", "--set", "seeds=1", "--set", "sweep.model.fate=[fail, fit]", "--set", "validation={scheme: k-fold, folds: 2}"}
	client := c.startSweep(args...)
	client.awaitFiles(t, c.Path("held-fits-*"), 1)
	c.startWorker("--cores", "2")
	client.awaitText(t, "model.fate=fail, seed 1, fold 2: this model never converges")
	if s := c.status(); s.State != stateRunning || len(s.Failures) == 0 || s.Failures[0].Cause != "this model never converges" {
		t.Errorf("while it runs: %+v", s)
	}
	release()

	client.finish(t, exitFailed)
	testenv.WantText(t, client.stdout.String(), "MISSING from this table: 2 of 2 fits", "INCOMPLETE: 2 of 16 tasks failed", "optimistic")
	testenv.WantText(t, squeezed(c.succeed("table", "--brief", "--over", "seeds")), "Missing fits", "2 of 2", "0 of 2")
	results := c.start("results").finish(t, exitDone)
	if rows := results.stdout.String(); strings.Count(rows, "\nfit,") != 6 || strings.Contains(rows, "\nfail,") || !strings.Contains(results.stderr.String(), "INCOMPLETE") {
		t.Errorf("%s%s", rows, &results.stderr)
	}
	testenv.WantText(t, squeezed(c.succeed(slices.Concat([]string{"plan", "spec.yaml"}, sweepArgs[4:], args[1:])...)), "fits 4 2 2")
}

func TestWorkerWithAnotherVersionStoresNothing(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.startWorker("STEP_VERSION=2")
	const told = "the run needs version 1 of the step test-pulse, and worker"
	testenv.WantText(t, c.startSweep().finish(t, exitFailed).stderr.String(), "sleepfold: test-pulse of ", told, "has version 2")
	testenv.WantText(t, squeezed(c.succeed(slices.Concat([]string{"plan", "spec.yaml"}, sweepArgs[4:])...)), "features 6 0 6")

	// It declines for as long as the right one is busy, which is longer than it would wait for one to come.
	release := c.hold("features", 0)
	right, client := c.startWorker(), c.startSweep()
	c.awaitHeld(right, "features")
	client.awaitText(t, told)
	time.Sleep(4 * time.Second)
	release()
	client.finish(t, exitDone)
	c.wantCalmResults()
}

func TestHeavyTasksMakeRoom(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	worker := c.startWorker("--cores", "4", "--memory", "1GB")
	testenv.WantText(t, c.startSweep("--set", "model.memory=2GB").finish(t, exitFailed).stderr.String(), "it needs 2.0 GB of memory", "raise --memory")

	for need, want := range map[string]int{"model.memory=400MB": 2, "model.cores=3": 1, "model.cores=64": 1} {
		release := c.hold("fits", 0)
		client := c.startSweep("--set", need, "--set", fmt.Sprint("seeds=", 100+len(need)))
		worker.awaitFiles(t, c.Path("held-fits-*"), want)
		time.Sleep(500 * time.Millisecond) // for one too many to show
		held, _ := filepath.Glob(c.Path("held-fits-*"))
		if len(held) != want {
			t.Errorf("%s: %d at once, want %d", need, len(held), want)
		}
		release()
		client.finish(t, exitDone)
		held, _ = filepath.Glob(c.Path("held-fits-*"))
		for _, file := range held {
			testenv.Must(t, os.Remove(file))
		}
	}
}

func TestGCBesideARun(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.startWorker()
	c.startWorker()
	// The old run's objects are those that the new one will write, and count on finding.
	c.startSweep("--set", "name=old", "--set", "model=linear-svm").finish(t, exitDone)
	client := c.startSweep()
	client.awaitText(t, "fits: ")
	c.succeed("gc", "--forget", "old")
	for running := true; running; {
		select {
		case <-client.exited:
			running = false
		case <-time.After(700 * time.Millisecond):
			c.succeed("gc")
		}
	}
	client.finish(t, exitDone)
	c.succeed("gc")
	testenv.WantText(t, c.startSweep().finish(t, exitDone).stderr.String(), "stages 0, features 0, fits 0")
	c.wantCalmResults()
}

const countScript = `awk 'BEGIN { print "epoch,n"; for (e = 0; e < 260; e++) print e "," e % 7 }' >features.csv`

func TestWorkerRunsCommandsOnlyIfAllowed(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	testenv.Write(t, c.Path("count.sh"), "touch "+c.Path("ran")+"; "+countScript)
	args := []string{"run", "spec.yaml", "--worker-timeout", "2s", "--allow-commands", "--set", "features={step: command, run: [sh, count.sh], needs: beats}"}
	c.startWorker()
	testenv.WantText(t, c.start(args...).finish(t, exitFailed).stderr.String(), "was started without --allow-commands")
	if _, err := os.Stat(c.Path("ran")); err == nil {
		t.Error("the command ran")
	}

	// The worker needs no copy of the script.
	c.succeed(append(args, "--detach", "--worker-timeout", "1m")...)
	testenv.Must(t, os.Remove(c.Path("count.sh")))
	c.startWorker("--allow-commands")
	c.succeed("status", "--follow")
}

func TestMisconfiguredWorkersDoNotSpoilARun(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	testenv.Write(t, c.Path("count.sh"), countScript)
	args := []string{"run", "spec.yaml", "--worker-timeout", "6s", "--set", "features={step: command, run: [sh, count.sh], needs: beats}"}
	other := start(t, t.TempDir(), "server", "--listen", "127.0.0.1:0")
	astray := c.startWorker("--temporal", other.logged(t, "listening", "address"))
	client := c.start(args...)
	client.awaitText(t, "at another Temporal server or namespace")
	c.signal(astray, syscall.SIGTERM)
	astray.finish(t, exitDone)

	c.startWorker("PATH=/absent", "--allow-commands")
	testenv.WantText(t, client.finish(t, exitFailed).stderr.String(), "cannot start", "(on worker ")
	c.startWorker("--allow-commands")
	c.succeed(args...)
}

func TestRunUnderWayIsNotHiddenByALaterOne(t *testing.T) {
	t.Parallel()
	c := &cluster{Lab: fixture.NewLab(t), t: t, store: "store"}
	c.hold("fits", 0)
	first := c.startSweep()
	c.awaitHeld(first, "fits")
	second := c.startSweep()
	c.awaitHeld(second, "fits")
	c.signal(second, syscall.SIGINT)
	second.finish(t, exitInterrupted)
	testenv.WantText(t, c.succeed("list"), "running")
	c.start("gc", "--forget", "small").finish(t, exitFailed)

	testenv.WantText(t, c.startSweep("--set", "model=linear-svm", "--set", "seeds=1").finish(t, exitDone).stderr.String(), "is still under way")
	c.succeed("cancel", "small")
	c.succeed("gc", "--forget", "latest")
	testenv.WantText(t, first.finish(t, exitFailed).stderr.String(), "was cancelled")
}
