package experiments_test

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/store"
)

func TestStoredRecordAccountsForEverything(t *testing.T) {
	lab := fixture.NewLab(t)
	lab.Run(t, "sweep={labels: [wake-sleep, rem-nrem], model.c: [1, 2]}", "validation={scheme: k-fold, folds: 2}", "datasets.a.exclude=a3")
	run, err := experiments.FindRun(t.Context(), lab.Store, "small")
	testenv.Must(t, err)
	record, err := run.Open(t.Context(), lab.Store)
	testenv.Must(t, err)

	testenv.WantText(t, fmt.Sprint(record.Builds), runtime.Version(), runtime.GOOS+"/"+runtime.GOARCH)
	testenv.WantText(t, fmt.Sprint(record.DescribeSkipped()), "Skipped in a (excluded in the spec): a3.")
	for _, recording := range record.Recordings {
		for _, file := range recording.Source.Files {
			if file.SHA256 != store.Sum(testenv.Read(t, recording.Source.Origin.Locate(file.Name))) {
				t.Errorf("wrong digest for %s", file.Name)
			}
		}
	}
	if len(record.Fits) != 4*2*2 || len(record.Coverage) != 2 {
		t.Fatalf("%d fits, and coverage for %d groups", len(record.Fits), len(record.Coverage))
	}
	for _, fit := range record.Fits {
		for _, name := range []string{experiments.OutputModel, experiments.OutputSplit, experiments.OutputPredictions} {
			_, err := lab.Store.Get(t.Context(), record.Tasks[fit.Task].Outputs.Digest(name))
			testenv.Must(t, err)
		}
	}
	for _, coverage := range record.Coverage {
		epochs := 0
		for _, covered := range coverage.Recordings {
			epochs += covered.Used
			for _, loss := range covered.Dropped {
				epochs += loss.Epochs
			}
		}
		if epochs != 5*fixture.Epochs {
			t.Errorf("variants %v account for %d epochs of %d", coverage.Variants, epochs, 5*fixture.Epochs)
		}
	}
}

func TestFindRun(t *testing.T) {
	lab := fixture.NewLab(t)
	_, err := experiments.FindRun(t.Context(), lab.Store, "latest")
	testenv.WantError(t, err, "holds no run")

	first, second := lab.Run(t).ID, lab.Run(t, "seeds=1").ID
	other := lab.Run(t, "name=other").ID
	lab.Run(t)
	for ref, want := range map[string]string{"latest": first, "small": first, "other": other, second: second, second[:8]: second} {
		if run, err := experiments.FindRun(t.Context(), lab.Store, ref); run.ID != want {
			t.Errorf("%s is %s, %v; want %s", ref, run.ID, err, want)
		}
	}
	_, err = experiments.FindRun(t.Context(), lab.Store, "smal")
	testenv.WantError(t, err, `did you mean "small"`)

	attempt, err := lab.Plan(t, "seeds=9").Start(t.Context(), experiments.Manner{})
	testenv.Must(t, err)
	testenv.Must(t, attempt.End(t.Context(), experiments.Run{State: experiments.Failed, Error: "the cause"}))
	failed, err := experiments.FindRun(t.Context(), lab.Store, "latest")
	testenv.Must(t, err)
	_, err = failed.Open(t.Context(), lab.Store)
	testenv.WantError(t, err, "it failed: the cause")
}

func TestRedactedLeavesNoPartOfAPath(t *testing.T) {
	var record experiments.Record
	record.Spec.File = "/home/a (b)/spec.yaml"
	for text, want := range map[string]string{
		"path: /home/alice/Sleep Study/raw # new":   "path: LOCAL-PATH-1 # new",
		"[/home/a (b)/Jane Doe/bin/python, f.py]":   "[LOCAL-PATH-1, f.py]",
		"`~/x`, <C:\\My Data\\y> and file:///srv/z": "`LOCAL-PATH-1`, <LOCAL-PATH-2> and file://LOCAL-PATH-3",
		"s3://bucket/a/b, data/raw and 1 / 2":       "s3://bucket/a/b, data/raw and 1 / 2",
	} {
		if got := record.Redacted(text); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
