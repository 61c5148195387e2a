package activities_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/store"
	"go.temporal.io/sdk/temporal"
)

func modelOf(record *experiments.Record, fit int) store.Digest {
	return record.Tasks[record.Fits[fit].Task].Outputs.Digest(experiments.OutputModel)
}

func TestTestDataDoesNotReachTheModel(t *testing.T) {
	const sweep = "sweep={normalize: [per-recording, training, none], balance: [undersample, weights]}"
	lab := fixture.NewLab(t)
	before := lab.Run(t, sweep)
	lab.WriteNight(t, "b/b2", simulate.Apnoea.Night(77, fixture.Epochs))
	after := lab.Run(t, sweep)
	for fit := range before.Fits {
		if modelOf(before, fit) != modelOf(after, fit) {
			t.Errorf("%s changed with a test recording", before.Tasks[before.Fits[fit].Task].Title)
		}
	}
	if modelOf(before, 0) == modelOf(before, 1) {
		t.Error("two seeds drew the same sample")
	}
}

func TestStoredModelGivesTheStoredPredictions(t *testing.T) {
	lab := fixture.NewLab(t)
	record := lab.Run(t, "labels=wake-rem-nrem", "seeds=1", "sweep.normalize=[per-recording, training]")
	for i, fit := range record.Fits {
		stored, err := store.GetJSON[experiments.Model](t.Context(), lab.Store, modelOf(record, i))
		testenv.Must(t, err)
		learner, err := learn.Learners.Open(stored.Model)
		testenv.Must(t, err)
		model := learner.NewModel()
		testenv.Must(t, json.Unmarshal(stored.Learned, model))

		night, err := datasets.NewReader(nil).Load(t.Context(), datasets.Single{Path: lab.Path("b/b2.hea")}, []datasets.Need{{datasets.Beats}}, nil)
		recording := night.Recording
		testenv.Must(t, err)
		table, err := features.Extract(t.Context(), stored.Features[0], recording)
		testenv.Must(t, err)
		series := learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}
		scaler := learn.FitScaler(series.Width, series)
		if stored.Scaler != nil {
			scaler = *stored.Scaler
		}
		series = scaler.Scaled(series)
		got, err := model.Predict(t.Context(), series)
		testenv.Must(t, err)

		want, err := record.Predictions(t.Context(), lab.Store, fit)
		testenv.Must(t, err)
		if !reflect.DeepEqual(got, want[5].Prediction) || !slices.Equal(series.Epochs, want[5].Epochs) {
			t.Errorf("%s: the predictions differ", stored.Normalize)
		}
	}
}

func TestRecordingWithNoUsableEpochIsScoredAsEmpty(t *testing.T) {
	lab := fixture.NewLab(t)
	lab.WriteNight(t, "a/a4", simulate.Night{Stages: datasets.Hypnogram{datasets.Wake, datasets.N2}, Beats: []float64{1}})
	record := lab.Run(t)
	scores, err := record.Scores(t.Context(), lab.Store, record.Fits[0])
	testenv.Must(t, err)
	if got := fmt.Sprint(scores[3].Confusion, scores[3].AUC, scores[3].Dropped); got != "[[0 0] [0 0]] NaN [{heart-persistence: fewer than 5 beats 2}]" {
		t.Errorf("got %s", got)
	}
}

func TestBadInputFailsOnceAndStaysOutOfTheHistory(t *testing.T) {
	lab := fixture.NewLab(t)
	for i, name := range []string{"a/a1", "a/a2", "a/a3"} {
		night := simulate.Young.Night(uint64(i), 10)
		night.Stages = slices.Repeat(datasets.Hypnogram{datasets.N2}, 10)
		lab.WriteNight(t, name, night)
	}
	run, err := lab.Execute(t, lab.Plan(t, "seeds=4"), experiments.Manner{})
	testenv.WantText(t, run.Error, "seed 4, fold 1: ", "no usable epoch of the class wake (wake 0, sleep ")
	if strings.Contains(err.Error(), "wake") {
		t.Errorf("Temporal was told: %v", err)
	}
	failure, _ := errors.AsType[*temporal.ActivityError](err)
	if cause, ok := errors.AsType[*temporal.ApplicationError](failure); !ok || !cause.NonRetryable() {
		t.Errorf("%v would be tried again", err)
	}
}
