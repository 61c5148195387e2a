package simulate_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
)

func TestSeedDecidesTheNight(t *testing.T) {
	night := simulate.Young.Night(1, 100)
	if !reflect.DeepEqual(night, simulate.Young.Night(1, 100)) || slices.Equal(night.Beats, simulate.Young.Night(2, 100).Beats) {
		t.Error("equal seeds must give equal nights, and others not")
	}
}

// profile is the share of each stage in each half of the night, and the heart rate in it.
type profile struct {
	share [2][datasets.REM + 1]float64
	rate  [datasets.REM + 1]float64
	stays float64 // share of epochs that continue a stage
}

func (p profile) total(stage datasets.Stage) float64 { return p.share[0][stage] + p.share[1][stage] }

func profileOf(t *testing.T, cohort simulate.Cohort) (p profile) {
	const nights, epochs = 12, 900
	for seed := range uint64(nights) {
		night := cohort.Night(seed, epochs)
		if !slices.IsSorted(night.Beats) || night.Stages[0] != datasets.Wake {
			t.Fatalf("night %d is out of order", seed)
		}
		for i, stage := range night.Stages {
			p.share[2*i/epochs][stage] += 1.0 / nights / epochs
			if i > 0 && stage == night.Stages[i-1] {
				p.stays += 1.0 / nights / epochs
			}
		}
		for _, beat := range night.Beats {
			p.rate[night.Stages.At(int(beat/30))] += 2.0 / nights / epochs
		}
	}
	for stage := range p.rate {
		p.rate[stage] /= p.total(datasets.Stage(stage))
	}
	return p
}

func TestNightsArePlausibleAndCohortsDiffer(t *testing.T) {
	young, older := profileOf(t, simulate.Young), profileOf(t, simulate.Older)
	between := func(low, v, high float64) bool { return low < v && v < high }
	for claim, holds := range map[string]bool{
		"REM is about a fifth of the night": between(0.13, young.total(datasets.REM), 0.27),
		"N2 is about half":                  between(0.4, young.total(datasets.N2), 0.6),
		"deep sleep comes early":            young.share[0][datasets.N3] > 2*young.share[1][datasets.N3],
		"REM comes late":                    young.share[1][datasets.REM] > young.share[0][datasets.REM],
		"stages last":                       young.stays > 0.9,
		"the heart rests in N2":             between(50, young.rate[datasets.N2], 66),
		"and is faster awake":               young.rate[datasets.Wake] > young.rate[datasets.N2]+3,
		"older sleepers wake more":          older.total(datasets.Wake) > 1.3*young.total(datasets.Wake),
		"and have less deep sleep":          older.total(datasets.N3) < young.total(datasets.N3)/2,
		"and a faster heart":                older.rate[datasets.N2] > young.rate[datasets.N2]+3,
	} {
		if !holds {
			t.Errorf("not so: %s\nyoung %+v\nolder %+v", claim, young, older)
		}
	}
}
