package experiments

import (
	"encoding/json"
	"math"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/stats"
	"github.com/sleepfold/sleepfold/store"
)

// The names of the tasks' outputs.
const (
	OutputStages      = "stages"      // [Stages]
	OutputFeatures    = "features"    // [EncodeFeatures]
	OutputDropped     = "dropped"     // [Dropped]
	OutputEmbedding   = "embedding"   // [Embedding.Encode]
	OutputSplit       = "split"       // [Split]
	OutputModel       = "model"       // [Model]
	OutputPredictions = "predictions" // [EncodePredictions]
	OutputEvaluation  = "evaluation"  // [Evaluation]
)

// Stages is an expert's work on one recording: its hypnogram, and any marked events.
type Stages struct {
	Format      int                `json:"format"`
	EpochLength float64            `json:"epoch_length"` // in seconds
	Stages      datasets.Hypnogram `json:"stages"`
	Events      []datasets.Event   `json:"events,omitempty"`
	// MarkedUntil is where the marking of events ends, in seconds from the first epoch, or 0.
	MarkedUntil float64 `json:"marked_until,omitempty"`
}

// beyond returns the scored epochs from some on, for which there is no signal.
func (s Stages) beyond(epochs int) (dropped []features.Drop) {
	for epoch := epochs; epoch < len(s.Stages); epoch++ {
		if s.Stages[epoch] != datasets.Unscored {
			dropped = append(dropped, features.Drop{Epoch: epoch, Reason: afterTheEnd})
		}
	}
	return dropped
}

// Dropped is the epochs of one recording for which a step has no features.
type Dropped struct {
	Format  int             `json:"format"`
	Dropped []features.Drop `json:"dropped"`
}

// Model is a trained model with all that it takes to apply it.
type Model struct {
	Format    int             `json:"format"`
	Classes   spec.Classes    `json:"classes"`
	Features  []method.Choice `json:"features"`
	Columns   []string        `json:"columns"`
	Normalize string          `json:"normalize"`
	Scaler    *learn.Scaler   `json:"scaler,omitempty"` // if the training set gave it
	Model     method.Choice   `json:"model"`
	Learned   json.RawMessage `json:"learned"`
	spec.Treatment
	Smoother *learn.Smoother `json:"smoother,omitempty"`
}

// Evaluation sums up one fit.
type Evaluation struct {
	Format int `json:"format"`
	// Available and Trained count the training epochs of each class before and
	// after balancing.
	Available  []int   `json:"available"`
	Trained    []int   `json:"trained"`
	Recordings []Score `json:"recordings"`
}

// Score is how a model did on one test recording.
type Score struct {
	Recording store.Digest    `json:"recording"`
	Confusion stats.Confusion `json:"confusion"`
	AUC       Figure          `json:"auc"`
	Dropped   []Loss          `json:"dropped,omitempty"`
	// Filtered counts the scored epochs that the training filter would not let a model learn from.
	Filtered int `json:"filtered,omitempty"`
	// Events is set if the samples are candidates for events.
	Events *EventScore `json:"events,omitempty"`
}

// Epochs returns the number of epochs that were tested.
func (s Score) Epochs() int {
	if s.Events != nil {
		return s.Events.Epochs
	}
	return s.Confusion.Total()
}

// Metric returns the figure that a column of results has by that name, or NaN.
func (s Score) Metric(name string) float64 {
	switch name {
	case "accuracy":
		return s.Confusion.Accuracy()
	case "balanced_accuracy":
		return s.Confusion.BalancedAccuracy()
	case "kappa":
		return s.Confusion.Kappa()
	case "macro_f1":
		return s.Confusion.MacroF1()
	case "auc":
		return float64(s.AUC)
	}
	return s.Events.Metric(name)
}

// Loss counts the epochs that were dropped for one reason.
type Loss struct {
	Reason string `json:"reason"`
	Epochs int    `json:"epochs"`
}

// AddLoss adds a loss to those with other reasons.
func AddLoss(losses []Loss, loss Loss) []Loss {
	for i := range losses {
		if losses[i].Reason == loss.Reason {
			losses[i].Epochs += loss.Epochs
			return losses
		}
	}
	return append(losses, loss)
}

// Figure is a number that may be undefined: NaN in Go, and null in JSON.
type Figure float64

// MarshalJSON implements [json.Marshaler].
func (f Figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(f))
}

// UnmarshalJSON implements [json.Unmarshaler].
func (f *Figure) UnmarshalJSON(data []byte) error {
	*f = Figure(math.NaN())
	return json.Unmarshal(data, (*float64)(f)) // null changes nothing
}
