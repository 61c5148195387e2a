package experiments_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// checkToDo compares the stages, features and fits that are not cached.
func checkToDo(t *testing.T, what string, plan *experiments.Plan, want ...int) {
	t.Helper()
	var got []int
	for _, count := range plan.Counts() {
		got = append(got, count.ToDo)
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v to do, want %v", what, got, want)
	}
}

func TestOnlyWhatAChangeReachesIsToDo(t *testing.T) {
	lab := fixture.NewLab(t)
	checkToDo(t, "at first", lab.Plan(t), 6, 6, 2)
	lab.Run(t)
	for override, want := range map[string][]int{
		"name=other":           {0, 0, 0},
		"model.c=1.0":          {0, 0, 0},
		"features.center=none": {0, 0, 0},
		"seeds=[2, 1]":         {0, 0, 0},
		"labels={wake: W, sleep: [REM, N3, N2, N1]}": {0, 0, 0},
		"seeds=1..3":                       {0, 0, 1},
		"sweep.model.c=[0.1, 1]":           {0, 0, 2},
		"sweep.model.c=[2, 2.0]":           {0, 0, 2},
		"labels=rem-nrem":                  {0, 0, 2},
		"normalize=none":                   {0, 0, 2},
		"balance=none":                     {0, 0, 2},
		"validation=leave-one-subject-out": {0, 0, 10},
		"features.center=median":           {0, 6, 2},
	} {
		checkToDo(t, override, lab.Plan(t, override), want...)
	}

	night := simulate.Older.Night(5, fixture.Epochs) // that of b2
	night.Stages[0] = datasets.N1
	lab.WriteNight(t, "b/b2", night)
	checkToDo(t, "a stage edited", lab.Plan(t), 1, 0, 2)
	night.Beats[9] += 0.001
	lab.WriteNight(t, "b/b2", night)
	checkToDo(t, "and a beat", lab.Plan(t), 1, 1, 2)
}

func TestNamesAndPlacesAreInNoKey(t *testing.T) {
	lab := fixture.NewLab(t)
	before := lab.Run(t)
	testenv.Must(t, os.Rename(lab.Path("a"), lab.Path("moved")))
	if moved := lab.Plan(t, "datasets.a.path=moved"); !moved.Done() || moved.Record.ID != before.ID {
		t.Error("moving a folder made another run")
	}
	for _, ending := range []string{".hea", ".ecg", ".st"} {
		testenv.Must(t, os.Rename(lab.Path("moved/a1"+ending), lab.Path("moved/z9"+ending)))
	}
	renamed := lab.Plan(t, "datasets={y: {preset: slpdb, path: b}, x: {preset: slpdb, path: moved}}", "validation.train=x")
	checkToDo(t, "renamed and reordered", renamed, 0, 0, 0)
}

func TestDamageIsRecomputed(t *testing.T) {
	lab := fixture.NewLab(t)
	record := lab.Run(t)
	flip := func(task int, output string) {
		path := lab.ObjectPath(record.Tasks[task].Outputs.Digest(output))
		data := testenv.Read(t, path)
		data[len(data)/2] ^= 1
		testenv.Write(t, path, data)
	}
	flip(1, experiments.OutputFeatures)
	flip(record.Fits[0].Task, experiments.OutputEvaluation)
	plan := lab.Plan(t)
	checkToDo(t, "two objects damaged", plan, 0, 1, 1)
	testenv.WantText(t, strings.Join(plan.Warnings, "\n"), "is damaged", "heart-persistence of a/a1")
	if again := lab.Run(t); fmt.Sprint(again.Tasks) != fmt.Sprint(record.Tasks) {
		t.Error("the recomputed outputs differ")
	}

	flip(record.Fits[0].Task, experiments.OutputPredictions)
	_, err := record.Predictions(t.Context(), lab.Store, record.Fits[0])
	testenv.WantError(t, err, "is damaged", "run the spec again")
}

func TestChangesSinceAnEarlierRun(t *testing.T) {
	lab := fixture.NewLab(t)
	before := lab.Plan(t)
	lab.WriteNight(t, "a/a2", simulate.Young.Night(20, 10))
	lab.WriteNight(t, "b/b3", simulate.Young.Night(21, 10))
	after := lab.Plan(t, "seeds=1..3", "model.c=10")
	want := []string{"linear-svm.c: 1 → 10", "seeds: added 3", "recordings: added b/b3", "recordings: new content in a/a2"}
	if got := experiments.Changes(&before.Record, &after.Record); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestMistakesThatOnlyTheDataShows(t *testing.T) {
	lab := fixture.NewLab(t)
	for override, want := range map[string]string{
		"datasets.b.filter.min_wake=1": "none of its 3 recordings is left (b1a: less than 100% wake)",
		"datasets.b.preset=cgmh":       "spec.yaml:4: dataset b: " + lab.Path("b") + " holds no recording",
		"features.lag=4":               "spec.yaml:6: heart-persistence on the dataset a: one point of the lag map spans 157 samples",
		"features.rate=0.11":           "no whole number of samples",
		"datasets.b.path=c":            "does not exist",
		"datasets.b.exclude=b22":       `did you mean "b2"`,
	} {
		_, err := lab.TryPlan(t, override)
		testenv.WantError(t, err, want)
	}
}
