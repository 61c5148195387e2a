package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

// TestMain lets the test binary stand in for sleepfold, which spares a second
// link of the Temporal server.
func TestMain(m *testing.M) {
	if os.Getenv("BE_SLEEPFOLD") != "" {
		registerTestMethods()
		os.Exit(Main())
	}
	os.Exit(m.Run())
}

// process is one sleepfold command.
type process struct {
	*exec.Cmd
	stdout, stderr transcript
	exited         chan struct{}
}

// transcript can be read while the process writes.
type transcript struct {
	mu   sync.Mutex
	text strings.Builder
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.Write(p)
}

func (t *transcript) String() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.text.String()
}

// start runs sleepfold in dir, with no setting of the user's. Arguments before
// the command are variables, as in a shell.
func start(t testing.TB, dir string, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	testenv.Must(t, err)
	command := slices.IndexFunc(args, func(arg string) bool { return !strings.Contains(arg, "=") })
	p := &process{Cmd: exec.CommandContext(t.Context(), self, args[command:]...), exited: make(chan struct{})}
	p.Dir, p.Stdout, p.Stderr = dir, &p.stdout, &p.stderr
	p.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SLEEPFOLD_") }),
		"BE_SLEEPFOLD=1", "TMPDIR="+t.TempDir(), "SLEEPFOLD_CACHE="+filepath.Join(dir, ".cache"))
	p.Env = append(p.Env, args[:command]...)
	testenv.Must(t, p.Start())
	t.Cleanup(func() { <-p.exited }) // or it might write to a folder that is being removed
	go func() {
		_ = p.Wait() // the exit code says it all
		close(p.exited)
	}()
	return p
}

// finish waits for the process and checks its exit code.
func (p *process) finish(t testing.TB, want int) *process {
	t.Helper()
	stalled := time.AfterFunc(20*time.Minute, func() { _ = p.Process.Signal(syscall.SIGQUIT) })
	defer stalled.Stop()
	<-p.exited
	if got := p.ProcessState.ExitCode(); got != want {
		t.Fatalf("%q exited with %d, not %d:\n%s", p.Args[1:], got, want, &p.stderr)
	}
	return p
}

// succeed runs a command that must work, and returns its standard output and error.
func succeed(t testing.TB, dir string, args ...string) (stdout, stderr string) {
	t.Helper()
	p := start(t, dir, args...).finish(t, exitDone)
	return p.stdout.String(), p.stderr.String()
}

// awaitFiles returns once the pattern matches that many files.
func (p *process) awaitFiles(t testing.TB, pattern string, count int) {
	t.Helper()
	p.await(t, fmt.Sprint(count, " files ", pattern), func() bool {
		files, _ := filepath.Glob(pattern)
		return len(files) >= count
	})
}

// awaitText returns once the process has written a phrase to standard error.
func (p *process) awaitText(t testing.TB, phrase string) {
	t.Helper()
	p.await(t, phrase, func() bool { return strings.Contains(p.stderr.String(), phrase) })
}

// await fails if the process exits, or stalls, before something has happened.
func (p *process) await(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for stalled := time.After(3 * time.Minute); ; {
		if happened() {
			return
		}
		select {
		case <-time.After(2 * time.Millisecond):
		case <-stalled:
			_ = p.Process.Signal(syscall.SIGQUIT) // shows where it stands
		case <-p.exited:
			if !happened() {
				t.Fatalf("%q ended without %s:\n%s", p.Args[1:], what, &p.stderr)
			}
		}
	}
}
