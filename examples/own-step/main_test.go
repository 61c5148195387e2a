package main

import (
	"os"
	"os/exec"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestMain(m *testing.M) {
	if os.Getenv("BE_EXAMPLE") != "" {
		main()
	}
	os.Exit(m.Run())
}

func TestOwnStepGetsEveryCommand(t *testing.T) {
	self, err := os.Executable()
	testenv.Must(t, err)
	dir := t.TempDir()
	run := func(args ...string) string {
		command := exec.Command(self, append(args, "--cache", "cache", "--store", "store", "--temporal", "")...)
		command.Dir, command.Env = dir, append(os.Environ(), "BE_EXAMPLE=1")
		output, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		return string(output)
	}
	testenv.WantText(t, run("steps"), "beat-count (version 1)", "window: 1", "heart-persistence")
	testenv.WantText(t, run("demo", "--set", "features={step: beat-count, window: 3}"), "features 18, fits 15", "Kappa")
	testenv.WantText(t, run("table"), "36 dropped, beat-count: its window starts before")
}
