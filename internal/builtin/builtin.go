// Package builtin registers the methods that ship with Sleepfold.
package builtin

import (
	"github.com/sleepfold/sleepfold/features"
	commandstep "github.com/sleepfold/sleepfold/features/command"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/learn"
	commandmodel "github.com/sleepfold/sleepfold/learn/command"
	"github.com/sleepfold/sleepfold/learn/svm"
)

func init() {
	features.Steps.Register(heart.Persistence)
	features.Steps.Register(commandstep.Step)
	features.Detectors.Register(heart.Beats)

	learn.Learners.Register(svm.Linear)
	learn.Learners.Register(commandmodel.Model)
}
