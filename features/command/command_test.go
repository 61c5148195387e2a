package command_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	_ "github.com/sleepfold/sleepfold/internal/builtin"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/method"
)

var night = &datasets.Recording{
	EpochLength: 30, Epochs: 3, Beats: []float64{0.5, 1.25},
	Signals: []datasets.Signal{{Role: datasets.EEG, Unit: "µV", Rate: 2, Samples: []float64{1, math.NaN(), -1e-7}}},
}

// extract runs a shell script as the step, and returns its table and what it printed.
func extract(t *testing.T, script string, overrides ...string) (*features.Table, string, error) {
	t.Helper()
	testenv.Shell(t)
	dir := t.TempDir()
	testenv.Write(t, filepath.Join(dir, "step.sh"), "#!/bin/sh\n"+script)
	testenv.Write(t, filepath.Join(dir, "lib", "declared"), "declared\n")
	testenv.Write(t, filepath.Join(dir, ".venv", "pyvenv.cfg"), "") // which no command declares
	scripts := spec.NewScripts(dir)
	choice, err := spec.Choose(features.Steps, "command", append([]string{"run=./step.sh", "needs=[eeg, beats]"}, overrides...), scripts)
	if err != nil {
		return nil, "", err
	}
	if _, err := features.Extract(t.Context(), choice, night); !errors.Is(err, method.ErrNoPermit) {
		t.Errorf("without a permit: %v", err)
	}
	var log strings.Builder
	table, err := features.Extract(method.WithPermit(t.Context(), method.Permit{Fetch: scripts.Fetch, Log: &log}), choice, night)
	return table, log.String(), err
}

const anyTable = "; printf 'epoch,x\n0,1\n' >features.csv"

// This pins what version 1 of the step gives a program.
func TestWhatTheProgramIsGiven(t *testing.T) {
	t.Setenv("AWS_SECRET_ACCESS_KEY", "secret")
	_, log, err := extract(t, `tr -d ' \n' <request.json; echo; cat signals/eeg.csv signals/beats.csv lib/declared; LC_ALL=C ls; echo "$1|$AWS_SECRET_ACCESS_KEY|" >&2`+anyTable,
		`run=[./step.sh, "a b; $HOME *"]`, "files=lib/declared", "params={alpha: 0.50, code: 007, on: True, half: .5, v: '1.10'}")
	testenv.Must(t, err)
	const want = `{"epoch_length":30,"epochs":3,"signals":{"beats":{"file":"signals/beats.csv","unit":"s","samples":2},` +
		`"eeg":{"file":"signals/eeg.csv","unit":"µV","rate":2,"samples":3}},"params":{"alpha":0.50,"code":"007","half":5e-01,"on":true,"v":"1.10"}}` +
		"\n1\nNaN\n-1e-07\n0.5\n1.25\ndeclared\nlib\nrequest.json\nsignals\nstep.sh\na b; $HOME *||\n"
	if log != want {
		t.Errorf("got\n%s\nwant\n%s", log, want)
	}
	_, log, err = extract(t, "od -An -tx1 signals/beats.float64 | tr -d ' \n'"+anyTable, "format=float64")
	if log != "000000000000e03f000000000000f43f" || err != nil {
		t.Errorf("got %s, %v", log, err)
	}
}

func TestTablesAsOtherProgramsWriteThem(t *testing.T) {
	for name, text := range map[string]string{
		"plain":  `epoch,x,y\n0,1,2\n1,,3\n`,
		"R":      `"","epoch","x","y"\n"1",0,1,2\n"2",1,NA,3\n`,
		"NumPy":  `# epoch,x,y\n0.000000e+00,1.0e+00,2.0e+00\n1.000000e+00,nan,3\n`,
		"MATLAB": `\357\273\277x, y, Epoch\r\nInf, 3, 1\r\n1, 2, 0\r\n`,
	} {
		table, _, err := extract(t, "printf '"+text+"' >features.csv")
		testenv.Must(t, err)
		if got := fmt.Sprint(*table); got != "{[x y] [0] [1 2] [{1 a feature is undefined} {2 the command gave no row}]}" {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestMistakesSayWhereAndWhatToDo(t *testing.T) {
	write := func(text string) string { return "printf '" + text + "' >features.csv" }
	for _, test := range []struct{ script, override, want string }{
		{"echo first; echo the cause >&2; exit 3", "", "failed (exit status 3); the last that it printed:\n    first\n    the cause"},
		{"true", "", "wrote no features.csv"},
		{write(""), "", "line 1: the header is"},
		{write(`epoch;x\n0;1\n`), "", "with commas between"},
		{write(`epoch,x,x\n`), "", `column 3 is called "x"`},
		{write(`epoch,x\n0,1\n3,1\n`), "", `line 3: there is no epoch "3"`},
		{write(`epoch,x\n0,1\n0,1\n`), "", "line 3: epoch 0 has a row already"},
		{write(`epoch,x\n0,one\n`), "", `line 2: "one" under x is no number`},
		{write(`epoch,x\n0,1,5\n`), "", "line 2: wrong number of fields"},
		{"", "run=no-such-program", "install the program on each worker"},
		{"", "run=sh step.sh", "as in [sh, step.sh]"},
		{"", "files=absent.py", "absent.py: no such file"},
		{"", "files=../step.sh", "not in or below the spec's folder"},
		{"", "files=request.json", "rename it"},
		{"", "run=[sh, /home/lab/step.sh]", "would go unnoticed"},
		{"", "run=[.venv/bin/python, step.sh]", "part of an environment"},
		{"", "timout=1s", `did you mean "timeout"`},
		{"", "memory=8", "such as 500MB"},
	} {
		_, _, err := extract(t, test.script, cmp.Or(test.override, "cores=1"))
		testenv.WantError(t, err, test.want)
	}
}

func TestTimeoutEndsTheProgramAndItsChildren(t *testing.T) {
	alive := filepath.Join(t.TempDir(), "alive")
	_, _, err := extract(t, "echo working; (for i in $(seq 600); do : >"+alive+"; sleep 0.05; done) & wait", "timeout=1")
	testenv.WantError(t, err, "took longer than its timeout of 1s", "working")
	if errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%v would be taken for a fault that passes", err)
	}
	testenv.Must(t, os.Remove(alive))
	time.Sleep(300 * time.Millisecond)
	if _, err := os.Stat(alive); err == nil {
		t.Error("a child lives on")
	}
}
