package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

// exampleLab returns a folder with the demo's nights and a copy of the examples.
func exampleLab(t *testing.T) (dir string) {
	dir = t.TempDir()
	testenv.Must(t, writeDemo(filepath.Join(dir, "demo"), filepath.Join(dir, "demo.yaml")))
	testenv.Must(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../examples")))
	t.Setenv("DEMO", filepath.Join(dir, "demo"))
	return dir
}

func TestPythonExampleIsCachedByItsScriptsAndParameters(t *testing.T) {
	testenv.Peer(t, "python3", "python3")
	dir := exampleLab(t)
	const file = "examples/python/experiment.yaml"
	testenv.WantText(t, start(t, dir, "run", file).finish(t, exitUsage).stderr.String(), "--allow-commands")
	run := func(computed string, overrides ...string) (results string) {
		t.Helper()
		_, log := succeed(t, dir, append([]string{"run", file, "--allow-commands"}, overrides...)...)
		testenv.WantText(t, log, computed)
		results, _ = succeed(t, dir, "results", "--epochs")
		return results
	}
	edit := func(script string) {
		path := filepath.Join(dir, "examples", "python", script)
		testenv.Write(t, path, append(testenv.Read(t, path), "# edited\n"...))
	}

	a := run("stages 12, features 12, fits 1")
	logs, _ := succeed(t, dir, "logs")
	testenv.WantText(t, logs, "== command of simulated-young/simulated-young-1\n", " beats\n")
	if b := run("stages 0, features 12, fits 1", "--set", "features.params.min_beats=28"); b == a {
		t.Error("the parameter changed nothing")
	}
	if run("stages 0, features 0, fits 0") != a {
		t.Error("A, B, then A does not give A's results")
	}
	run("stages 0, features 0, fits 0", "--set", "features.timeout=2h", "--set", "model.memory=1GB")

	edit("centroids.py")
	plan, _ := succeed(t, dir, "plan", file)
	testenv.WantText(t, plan, "script centroids.py: ")
	run("stages 0, features 0, fits 1")
	edit("variability.py")
	run("stages 0, features 12, fits 1")

	csv, _ := succeed(t, filepath.Join(dir, "examples", "python"), "extract", "command", "../../demo/simulated-young/simulated-young-1.hea", "--allow-commands",
		"--set", "run=[python3, variability.py]", "--set", "needs=beats", "--set", "params.min_beats=10")
	testenv.WantText(t, csv, "epoch,mean_interval,sd_interval,rms_change\n0,")
}

func TestTuningExample(t *testing.T) {
	dir := exampleLab(t)
	tables, log := succeed(t, dir, "run", "examples/tuning.yaml")
	testenv.WantText(t, log, "12 variants (4 more excluded), 108 fits (72 of them inner)")
	testenv.WantText(t, tables, "variant=selected, labels=wake-sleep, model.c=selected", "variant=plain, labels=rem-nrem, model.c=selected", "Picked: ", "2 inner folds")
	results, _ := succeed(t, dir, "results")
	picks, _ := succeed(t, dir, "results", "--picks")
	if strings.Count(results, "\n") != 1+2*6 || strings.Count(picks, "\n") != 1+12*3 || strings.Count(picks, ",true\n") != 2*3 || strings.Contains(tables, "optimistic") {
		t.Errorf("%s\n%s\n%s", tables, results, picks)
	}

	tables, log = succeed(t, dir, "run", "examples/tuning.yaml", "--set", "select=null")
	testenv.WantText(t, log, "fits 0")
	testenv.WantText(t, tables, "the best of them is optimistic")
}
