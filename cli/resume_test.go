package cli

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// busyRun has 6 + 12 + 200 tasks, enough to be stopped among them.
func busyRun(store string) []string {
	return []string{
		"run", "spec.yaml", "--store", store,
		"--set", "validation=leave-one-subject-out", "--set", "seeds=1..20", "--set", "sweep.features.lag=[1, 2]",
	}
}

// everything returns the per-recording and the per-epoch results.
func everything(t testing.TB, lab *fixture.Lab, store string) string {
	results, _ := succeed(t, lab.Dir, "results", "--store", store)
	epochs, _ := succeed(t, lab.Dir, "results", "--store", store, "--epochs")
	return results + epochs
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
