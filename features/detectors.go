package features

import (
	"context"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/method"
)

// Detector is the parameters of a step that finds events, not features.
type Detector interface {
	// Needs is as for a [Step].
	Needs() []datasets.Need
	// Detect returns the times of the events in seconds, in order.
	Detect(ctx context.Context, recording *datasets.Recording) ([]float64, error)
}

// Detectors holds the steps that find events.
var Detectors = method.NewRegistry[Detector]("step")
