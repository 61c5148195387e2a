package experiments_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

var tuning = []string{"sweep.model.c=[0.00001, 0.01, 100]", "select={folds: 2}", "validation=leave-one-subject-out", "seeds=1"}

// An inner score must be what a plain k-fold run on the training subjects alone gives.
func TestPicksMatchARunOnTheTrainingSubjects(t *testing.T) {
	lab := fixture.NewLab(t)
	record := lab.Run(t, tuning...)
	picks := record.Contests[0].Picks
	if len(record.Contests) != 1 || len(picks) != 5 {
		t.Fatalf("%+v", record.Contests)
	}
	for i, pick := range picks {
		outer := record.Folds[record.Fits[pick.Candidates[0].Fit].Fold]
		held := record.Recordings[outer.Test[0]]
		var names []string
		for _, recording := range outer.Test {
			names = append(names, record.Recordings[recording].Name)
		}
		plan := lab.Plan(t, tuning[0], "seeds=1", "validation={scheme: k-fold, folds: 2}", fmt.Sprintf("datasets.%s.exclude=[%s]", held.Dataset, strings.Join(names, ", ")))
		checkToDo(t, "without "+held.Subject, plan, 0, 0, 0)
		run, _, err := plan.FinishCached(t.Context())
		testenv.Must(t, err)
		plain := lab.Open(t, run)

		var want []float64
		for _, fits := range plain.FitsByVariant() {
			kappas := map[string][]float64{}
			for _, fit := range fits {
				scores, err := plain.Scores(t.Context(), lab.Store, fit)
				testenv.Must(t, err)
				for k, score := range scores {
					subject := plain.Recordings[plain.Folds[fit.Fold].Test[k]].Subject
					kappas[subject] = append(kappas[subject], score.Confusion.Kappa())
				}
			}
			var mean float64
			for _, own := range kappas {
				for _, kappa := range own {
					mean += kappa / float64(len(own)*len(kappas))
				}
			}
			want = append(want, mean)
		}
		for c, candidate := range pick.Candidates {
			if !(math.Abs(float64(candidate.Score)-want[c]) < 1e-12) {
				t.Errorf("fold %d: score %v, want %v", outer.Number, candidate.Score, want[c])
			}
		}
		if best := record.Arms()[0].Fits[i].Variant; want[best] < slices.Max(want)-1e-12 {
			t.Errorf("fold %d: picked %d of %v", outer.Number, best, want)
		}
	}
}

func TestTestSubjectHasNoSayInItsPick(t *testing.T) {
	lab := fixture.NewLab(t)
	scores := func() (all []string) {
		for _, pick := range lab.Run(t, tuning...).Contests[0].Picks {
			all = append(all, fmt.Sprint(pick.Candidates[0].Score, pick.Candidates[1].Score, pick.Candidates[2].Score))
		}
		return all
	}
	before := scores()
	lab.WriteNight(t, "b/b2", simulate.Apnoea.Night(77, fixture.Epochs))
	if after := scores(); before[4] != after[4] || before[0] == after[0] {
		t.Errorf("b2 is tested in the last fold only:\n%q\n%q", before, after)
	}
}

func TestPlanCountsFoldsAgainstTheLimit(t *testing.T) {
	lab := fixture.NewLab(t)
	lab.Plan(t, append(tuning, "max_fits=45")...)
	_, err := lab.TryPlan(t, append(tuning, "max_fits=44")...)
	testenv.WantError(t, err, "inner folds of select, come to 45 fits, over the limit of 44", "max_fits")
	_, err = lab.TryPlan(t, append(tuning, "select.folds=5")...)
	testenv.WantError(t, err, "needs 5 training subjects", "fold 1 has 4")
}

func TestKeepingGoingPastAFailedRecording(t *testing.T) {
	lab := fixture.NewLab(t)
	plan := lab.Plan(t, "seeds=1", "variants={both: {}, a-only: {validation: {scheme: leave-one-subject-out, train: a}}}")
	lab.WriteNight(t, "b/b2", simulate.Young.Night(3, 10)) // under the plan's feet
	run, err := lab.Execute(t, plan, experiments.Manner{KeepGoing: true})
	testenv.Must(t, err)
	record := lab.Open(t, run)
	failures, arms := record.Failures(), record.Arms()
	if run.State != experiments.Incomplete || len(failures) != 3 || len(arms[0].Missing) != 1 || len(arms[1].Fits) != 3 {
		t.Fatalf("%+v\n%+v\n%+v", run, failures, arms)
	}
	testenv.WantText(t, failures[0].Failure, "it changed while the run was under way")
	testenv.WantText(t, failures[2].Failure, "it needs the stages of b/b2, which failed")
}
