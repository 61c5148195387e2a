//go:build unix

package cli

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestKilledWorker(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	releaseFeatures, releaseFits := c.hold("features", 2), c.hold("fits", 9)
	first, client := c.startWorker(), c.startSweep()
	c.awaitHeld(first, "features")
	c.signal(first, syscall.SIGKILL)
	releaseFeatures()
	second := c.startWorker()
	c.awaitHeld(second, "fits")
	c.signal(second, syscall.SIGKILL)
	releaseFits()
	c.startWorker()
	testenv.WantText(t, client.finish(t, exitDone).stderr.String(), "test-pulse of ", "its worker died or fell silent")
	c.wantCalmResults()
}

func TestRestartedServer(t *testing.T) {
	t.Parallel()
	for _, database := range []string{"kept", "lost"} {
		t.Run("database "+database, func(t *testing.T) {
			c := newCluster(t)
			release := c.hold("fits", 9)
			worker, client := c.startWorker(), c.startSweep()
			c.awaitHeld(worker, "fits")
			c.signal(c.server, syscall.SIGKILL)
			client.awaitText(t, "does not answer")
			if database == "lost" {
				testenv.Must(t, os.RemoveAll(c.Path(".sleepfold-server")))
			} else { // so that nobody but the server can carry the run on
				c.signal(client, syscall.SIGKILL)
			}
			release()
			c.startServer()
			c.succeed("status", "--follow", "--temporal", "")
			c.wantCalmResults()
		})
	}
}

func TestKilledClient(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	release := c.hold("fits", 9)
	worker, client := c.startWorker(), c.startSweep("--worker-timeout", "10m")
	c.awaitHeld(worker, "fits")
	c.signal(client, syscall.SIGKILL)

	client = c.startSweep()
	client.awaitText(t, "under way already")
	client.awaitText(t, "fits: ")
	c.signal(client, syscall.SIGINT)
	testenv.WantText(t, client.finish(t, exitInterrupted).stderr.String(), "the run goes on")

	release()
	c.succeed("status", "--follow")
	c.wantCalmResults()
	if fits := strings.Count(worker.stderr.String(), `"phase":"fits"`); fits != 200 {
		t.Errorf("the worker met %d fits, not each of 200 once", fits)
	}
}

func TestS3FailingAndAway(t *testing.T) {
	s3test.Each(t, func(t *testing.T, s3 *s3test.Server) {
		c := newCluster(t)
		c.store = s3.URL("store")
		s3.Upload(t, c.Path("a"), "data/a")
		release := c.hold("fits", 9)
		worker, client := c.startWorker("--cores", "2"), c.startSweep("--set", "datasets.a.path="+s3.URL("data/a"))
		c.awaitHeld(worker, "fits")

		var answering atomic.Int32
		s3.Meddle(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) {
			if status := []int{500, 503, 0}[answering.Add(1)%3]; status != 0 {
				w.WriteHeader(status)
			} else {
				panic(http.ErrAbortHandler)
			}
		})
		release()
		worker.awaitText(t, `"msg":"delayed"`) // so the SDK's own retries are used up
		client.awaitText(t, "the store cannot be read")

		// Then for a while every fifth answer is an error, half of them to a request that took effect.
		answering.Store(0)
		s3.Meddle(func(w http.ResponseWriter, r *http.Request, server http.Handler) {
			switch n := answering.Add(1); {
			case n > 150 || n%5 != 0:
				server.ServeHTTP(w, r)
			case n%10 == 0:
				server.ServeHTTP(httptest.NewRecorder(), r)
				w.WriteHeader(http.StatusInternalServerError)
			default:
				w.WriteHeader(http.StatusServiceUnavailable)
			}
		})
		client.finish(t, exitDone)
		c.wantCalmResults()
	})
}

// link is a way to the server that can be cut, so that nothing passes and nothing is refused.
type link struct {
	address string
	cut     sync.RWMutex
}

func newLink(t *testing.T, server string) *link {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	l := &link{address: listener.Addr().String()}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", server); err == nil {
				go l.carry(near, far)
				go l.carry(far, near)
			}
		}
	}()
	return l
}

func (l *link) carry(to io.WriteCloser, from io.Reader) {
	defer func() { _ = to.Close() }()
	for buffer := make([]byte, 1<<15); ; {
		n, readErr := from.Read(buffer)
		l.cut.RLock()
		_, err := to.Write(buffer[:n])
		l.cut.RUnlock()
		if err != nil || readErr != nil {
			return
		}
	}
}

func TestWorkerReturnsAfterItsTaskWasGivenAway(t *testing.T) {
	t.Parallel()
	for _, how := range []string{"frozen", "cut off"} {
		t.Run(how, func(t *testing.T) {
			c := newCluster(t)
			way := newLink(t, c.address)
			release := c.hold("fits", 3)
			// The timeout passes while the worker is frozen, and must not count as the task's.
			absent, client := c.startWorker("--temporal", way.address), c.startSweep("--set", "model.timeout="+map[string]string{"frozen": "2s", "cut off": "1h"}[how])
			c.awaitHeld(absent, "fits")
			if how == "frozen" {
				c.signal(absent, syscall.SIGSTOP)
				release()
			} else {
				way.cut.Lock()
			}

			// The other worker, which no gate holds, gets as far as that very task.
			other := start(t, t.TempDir(), "worker", "--cores", "1", "--temporal", c.address, "--store", c.Path(c.store))
			client.awaitText(t, "fell silent")
			if how == "frozen" {
				c.signal(absent, syscall.SIGCONT)
			} else {
				release()
				way.cut.Unlock()
			}
			client.finish(t, exitDone)
			if s := c.status(); len(s.Failures) > 0 {
				t.Errorf("%+v", s.Failures)
			}

			// The worker that was away is still of use.
			c.signal(other, syscall.SIGKILL)
			c.wantCalmResults()
			c.startSweep("--set", "seeds=41").finish(t, exitDone)
		})
	}
}

func TestTaskThatAlwaysCrashesItsWorkerIsNamed(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	// The guilty fit shares a batch with sound ones, and a worker with other batches.
	client := c.start("run", "spec.yaml", "--keep-going", "--worker-timeout", "2s", "--set", "features=test-pulse", "--set", "model=test-svm",
		"--set", "variants={before: {seeds: 1..100}, guilty: {seeds: 101, model.fate: crash}, after: {seeds: 102..200}}")
	crashes := 0
	for running := true; running; {
		select {
		case <-c.start("worker", "--cores", "3").exited:
			if crashes++; crashes > 8 {
				t.Fatalf("a loop:\n%s", &client.stderr)
			}
		case <-client.exited:
			running = false
		}
	}
	client.finish(t, exitFailed)
	s := c.status()
	if len(s.Failures) != 1 || s.Phases[2].Done != 199 {
		t.Fatalf("after %d crashes: %+v", crashes, s)
	}
	testenv.WantText(t, s.Failures[0].String(), "variant=guilty, seed 101, fold 1: its worker died or fell silent 4 times")
}
