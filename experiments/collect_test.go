package experiments_test

import (
	"fmt"
	"io/fs"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/store"
)

func collect(t *testing.T, lab *fixture.Lab, dryRun bool, forget ...string) store.Collection {
	t.Helper()
	c, err := experiments.Collect(t.Context(), lab.Store, forget, dryRun)
	testenv.Must(t, err)
	return c
}

func listStore(t *testing.T, lab *fixture.Lab) (names []string) {
	testenv.Must(t, fs.WalkDir(os.DirFS(lab.Path(".sleepfold")), ".", func(name string, _ fs.DirEntry, err error) error {
		names = append(names, name)
		return err
	}))
	return names
}

func wantWhole(t *testing.T, lab *fixture.Lab, record *experiments.Record) {
	t.Helper()
	for _, task := range record.Tasks {
		_, err := lab.Store.Verify(t.Context(), task.Key)
		testenv.Must(t, err)
	}
}

func TestCollectKeepsWhatAnyRunNeeds(t *testing.T) {
	lab := fixture.NewLab(t)
	kept, dropped := lab.Run(t), lab.Run(t, "seeds=2..3")
	stranger := testenv.Write(t, lab.Path(".sleepfold/objects/ab/notes.txt"), "a user's")
	fresh, abandoned := testenv.Write(t, lab.Path(".sleepfold/objects/ab/.tmp-1"), ""), testenv.Write(t, lab.Path(".sleepfold/objects/ab/.tmp-2"), "")
	testenv.Must(t, os.Chtimes(abandoned, time.Time{}, time.Now().Add(-2*time.Hour)))

	before := listStore(t, lab)
	foreseen := collect(t, lab, true, dropped.ID)
	if fmt.Sprint(listStore(t, lab)) != fmt.Sprint(before) {
		t.Error("a dry run changed the store")
	}
	if done := collect(t, lab, false, dropped.ID); done != foreseen || done.Entries.Files != 1 {
		t.Errorf("did %+v, foresaw %+v", done, foreseen)
	}
	wantWhole(t, lab, kept)
	checkToDo(t, "the forgotten run", lab.Plan(t, "seeds=2..3"), 0, 0, 1)
	for path, want := range map[string]bool{stranger: true, fresh: true, abandoned: false} {
		if _, err := os.Stat(path); (err == nil) != want {
			t.Errorf("%s: %v", path, err)
		}
	}
	if last := collect(t, lab, false, kept.ID); last.Kept.Files != 0 {
		t.Errorf("with no run left: %+v", last)
	}
}

func TestCollectKeepsAFailedRunsResultsAndNeverGuesses(t *testing.T) {
	lab := fixture.NewLab(t)
	run, _ := lab.Execute(t, lab.Plan(t, "labels={a: N4, b: W}"), experiments.Manner{})
	collect(t, lab, false)
	checkToDo(t, "after a failure", lab.Plan(t), 0, 0, 2)

	attempt, err := experiments.OpenAttempt(t.Context(), lab.Store, run.Attempt)
	testenv.Must(t, err)
	testenv.Write(t, lab.ObjectPath(attempt.Draft), "damaged")
	_, err = experiments.Collect(t.Context(), lab.Store, nil, false)
	testenv.WantError(t, err, "nothing was deleted", "--forget "+run.ID)
}

func TestCollectBetweenPlanAndStart(t *testing.T) {
	for _, seeds := range []string{"seeds=1..2", "seeds=1..3"} {
		lab := fixture.NewLab(t)
		old := lab.Run(t, "name=old")
		plan := lab.Plan(t, seeds) // which counts on the old run's results
		collect(t, lab, false, old.ID)
		if _, done, err := plan.FinishCached(t.Context()); done || err != nil {
			t.Fatalf("%s: finished with deleted results: %v", seeds, err)
		}
		run, err := lab.Execute(t, plan, experiments.Manner{})
		testenv.Must(t, err)
		wantWhole(t, lab, lab.Open(t, run))
	}
}

func TestCollectAfterEveryTask(t *testing.T) {
	lab := fixture.NewLab(t)
	var one sync.Mutex
	collections := 0
	lab.Observe = func(event activities.Event) {
		one.Lock()
		defer one.Unlock()
		if event.Outcome == activities.Computed {
			if _, err := experiments.Collect(t.Context(), lab.Store, nil, false); err != nil {
				t.Error(err)
			}
			collections++
		}
	}
	if wantWhole(t, lab, lab.Run(t)); collections < 14 {
		t.Errorf("only %d collections", collections)
	}
}
