package cli

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

// TestMain lets the test binary stand in for sleepfold, which spares a second
// link of the Temporal server.
func TestMain(m *testing.M) {
	if os.Getenv("BE_SLEEPFOLD") != "" {
		os.Exit(Main())
	}
	os.Exit(m.Run())
}

// process is one sleepfold command.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	exited         chan struct{}
}

// start runs sleepfold in dir, with no setting of the user's.
func start(t testing.TB, dir string, args ...string) *process {
	t.Helper()
	self, err := os.Executable()
	testenv.Must(t, err)
	p := &process{Cmd: exec.CommandContext(t.Context(), self, args...), exited: make(chan struct{})}
	p.Dir, p.Stdout, p.Stderr = dir, &p.stdout, &p.stderr
	p.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SLEEPFOLD_") }),
		"BE_SLEEPFOLD=1", "TMPDIR="+t.TempDir(), "SLEEPFOLD_CACHE="+filepath.Join(dir, ".cache"))
	testenv.Must(t, p.Start())
	go func() {
		_ = p.Wait() // the exit code says it all
		close(p.exited)
	}()
	return p
}

// finish waits for the process and checks its exit code.
func (p *process) finish(t testing.TB, want int) *process {
	t.Helper()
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
