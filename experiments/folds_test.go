package experiments_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestFoldsOfEachScheme(t *testing.T) {
	lab := fixture.NewLab(t)
	// The recordings are a1, a2, a3, then b1a and b1b of one subject, and b2.
	for validation, want := range map[string]string{
		"{scheme: cross-database, train: [b, a]}":   "[{1 [3 4 5] [0 1 2 3 4 5]} {2 [0 1 2] [0 1 2 3 4 5]}]",
		"leave-one-database-out":                    "[{1 [3 4 5] [0 1 2]} {2 [0 1 2] [3 4 5]}]",
		"{scheme: leave-one-subject-out, train: b}": "[{1 [2] [0 1]} {2 [0 1] [2]}]",
	} {
		if got := strings.ReplaceAll(fmt.Sprint(lab.Plan(t, "validation="+validation).Record.Folds), " <nil> false", ""); got != want {
			t.Errorf("%s: got %s", validation, got)
		}
	}
	testenv.WantText(t, fmt.Sprint(lab.Plan(t, "validation={scheme: k-fold, folds: 3, train: a}").Record.DescribeSkipped()), "b (not named in validation.train): all")
	_, err := lab.TryPlan(t, "validation={scheme: k-fold, folds: 6}")
	testenv.WantError(t, err, "at least 6 subjects and has 5")
}

func TestKFoldPartsSubjectsEvenly(t *testing.T) {
	lab, rng := fixture.NewLab(t), rand.New(rand.NewPCG(1, 1))
	for i := range uint64(30) {
		// Random names give subjects several nights, some in both datasets.
		lab.WriteNight(t, fmt.Sprintf("%c/p%d%c", 'a'+rng.IntN(2), rng.IntN(12), 'a'+i%26), simulate.Young.Night(100+i, 2))
	}
	for folds := 2; folds <= 7; folds++ {
		record := lab.Plan(t, fmt.Sprintf("validation={scheme: k-fold, folds: %d}", folds), "seeds=1..5").Record
		distinct := map[string]bool{}
		for ofSeed := range slices.Chunk(record.Fits, folds) {
			var tested, sizes []int
			for _, fit := range ofSeed {
				fold := record.Folds[fit.Fold]
				subjects := map[string]bool{}
				for _, i := range fold.Test {
					subjects[record.Recordings[i].Subject] = true
				}
				if slices.ContainsFunc(fold.Train, func(i int) bool { return subjects[record.Recordings[i].Subject] }) ||
					len(fold.Train)+len(fold.Test) != len(record.Recordings) {
					t.Fatalf("%+v is no division by subject", fold)
				}
				tested, sizes = append(tested, fold.Test...), append(sizes, len(subjects))
			}
			distinct[fmt.Sprint(tested)] = true
			slices.Sort(tested)
			if len(tested) != len(record.Recordings) || len(slices.Compact(tested)) != len(tested) || slices.Max(sizes)-slices.Min(sizes) > 1 {
				t.Errorf("%d folds of %v subjects test %v", folds, sizes, tested)
			}
		}
		if len(distinct) != 5 {
			t.Errorf("5 seeds gave %d different divisions", len(distinct))
		}
	}
}

func TestLeakageStopsThePlan(t *testing.T) {
	t.Run("subject", func(t *testing.T) {
		lab := fixture.NewLab(t)
		lab.WriteNight(t, "b/a2b", simulate.Young.Night(9, 2))
		for _, scheme := range []string{"cross-database", "leave-one-database-out"} {
			_, err := lab.TryPlan(t, "validation="+scheme)
			testenv.WantError(t, err, "leakage: subject a2", "a/a2 and b/a2b")
		}
		lab.Plan(t, "datasets.b.population=other")
		lab.Plan(t, "datasets.b.exclude=a2b")
	})
	t.Run("content", func(t *testing.T) {
		lab := fixture.NewLab(t)
		testenv.Write(t, lab.Path("b/b2.ecg"), testenv.Read(t, lab.Path("a/a1.ecg")))
		for _, scheme := range []string{"cross-database", "leave-one-database-out", "leave-one-subject-out", "k-fold"} {
			_, err := lab.TryPlan(t, "validation="+scheme)
			testenv.WantError(t, err, "leakage", "same file content", lab.Path("a/a1.ecg"), lab.Path("b/b2.ecg"))
		}
	})
}

func TestTwinsOnOneSideAreBothScored(t *testing.T) {
	lab := fixture.NewLab(t)
	for _, ending := range []string{".hea", ".ecg", ".st"} {
		testenv.Write(t, lab.Path("b/b3"+ending), testenv.Read(t, lab.Path("b/b2"+ending)))
	}
	testenv.WantText(t, fmt.Sprint(lab.Plan(t).Warnings), "b/b2 and b/b3 have the same content")
	record := lab.Run(t)
	scores, err := record.Scores(t.Context(), lab.Store, record.Fits[0])
	if err != nil || len(scores) != 7 || fmt.Sprint(scores[5]) != fmt.Sprint(scores[6]) {
		t.Errorf("got %v, %v", scores, err)
	}
}
