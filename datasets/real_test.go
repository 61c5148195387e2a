package datasets_test

import (
	"maps"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

type totals struct{ recordings, subjects, epochs, beats int }

func tally(t *testing.T, d datasets.Dataset) (totals, map[datasets.Stage]int) {
	t.Helper()
	listing, err := d.Scan(t.Context())
	testenv.Must(t, err)
	sum, stages, subjects := totals{recordings: len(listing.Found)}, map[datasets.Stage]int{}, map[string]bool{}
	for _, found := range listing.Found {
		recording, err := found.Source.Signals()
		testenv.Must(t, err)
		hypnogram, err := found.Source.Stages()
		testenv.Must(t, err)
		subjects[found.Subject] = true
		sum.beats += len(recording.Beats)
		for _, stage := range hypnogram {
			if stage != datasets.Unscored {
				stages[stage]++
				sum.epochs++
			}
		}
	}
	sum.subjects = len(subjects)
	return sum, stages
}

func TestRealCGMH(t *testing.T) {
	for folder, want := range map[string]totals{"Training": {90, 90, 67188, 0}, "Validation": {27, 27, 20490, 0}} {
		if got, _ := tally(t, datasets.Dataset{Preset: "cgmh", Path: testenv.Data(t, "cgmh", folder)}); got != want {
			t.Errorf("%s: got %+v, want %+v", folder, got, want)
		}
	}
}

func TestRealSlpdb(t *testing.T) {
	got, stages := tally(t, datasets.Dataset{Preset: "slpdb", Path: testenv.Data(t, "slpdb")})
	if want := (totals{18, 16, 10197, 368362}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	want := map[datasets.Stage]int{
		datasets.Wake: 3115, datasets.N1: 1815, datasets.N2: 3887, datasets.N3: 483,
		datasets.N4: 181, datasets.REM: 700, datasets.Movement: 16,
	}
	if !maps.Equal(stages, want) {
		t.Errorf("got %v, want %v", stages, want)
	}
}
