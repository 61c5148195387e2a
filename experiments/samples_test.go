package experiments

import (
	"fmt"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/method"
)

func TestJoinKeepsTheEpochsThatAllHave(t *testing.T) {
	steps, tables := []method.Choice{{Step: "a"}, {Step: "b"}}, []*features.Table{
		{Columns: []string{"x"}, Epochs: []int{1, 2, 3}, Values: []float64{1, 2, 3}, Dropped: []features.Drop{{Epoch: 0, Reason: "p"}}},
		{Columns: []string{"x"}, Epochs: []int{1, 3}, Values: []float64{10, 30}, Dropped: []features.Drop{{Epoch: 0, Reason: "q"}, {Epoch: 2, Reason: "r"}}},
	}
	for keepMissing, want := range map[bool]string{false: "{[x x_2] [1 3] [1 10 3 30] [{0 a: p} {2 b: r}]}", true: "{[x x_2] [1 2 3] [1 10 2 NaN 3 30] [{0 a: p}]}"} {
		if got := fmt.Sprint(*JoinFeatures(steps, tables, keepMissing)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestLabelScalesWithoutOmittedStagesButWithUnscoredOnes(t *testing.T) {
	table := &features.Table{Columns: []string{"x"}, Epochs: []int{0, 1, 2, 3}, Values: []float64{1000, 2, 4, 6}}
	stages := datasets.Hypnogram{datasets.Wake, datasets.N2, datasets.REM, datasets.Movement, datasets.N2}
	classes := spec.Classes{{Name: "rem", Stages: []datasets.Stage{datasets.REM}}, {Name: "n2", Stages: []datasets.Stage{datasets.N2}}}
	p := Preparation{Steps: []method.Choice{{}}, Classes: classes, Normalize: spec.NormalizePerRecording}
	p.TrainFilter = []spec.Bound{{Feature: "x", Min: new(4.0)}}
	s, err := p.Label(Material{Tables: []*features.Table{table}, Stages: Stages{Stages: stages}})
	if got := fmt.Sprint(s.All.Epochs, s.Trainable.Epochs, err); got != "[1 2 3] [2] <nil>" {
		t.Errorf("staged and trained on: %s", got)
	}
	const want = "[1 2] [-1 0] [1 0] [{scored after the signal ends 1} {stage W is in no class 1} {movement 1}]"
	if got := fmt.Sprint(s.Epochs, s.Values, s.Classes, s.Dropped); got != want {
		t.Errorf("got %s", got)
	}
}
