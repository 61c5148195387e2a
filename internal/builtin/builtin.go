// Package builtin registers the methods that ship with Sleepfold.
package builtin

import (
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/svm"
)

func init() {
	features.Steps.Register(heart.Persistence)
	features.Detectors.Register(heart.Beats)

	learn.Learners.Register(svm.Linear)
}
