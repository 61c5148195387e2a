// Package svm is the linear support vector machine.
package svm

import (
	"context"
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"gonum.org/v1/gonum/floats"
)

// Linear minimises ½‖w‖² + C Σ weight·hinge, with a bias that is not penalised.
// More than two classes are set one against one.
var Linear = method.Definition[learn.Learner]{
	Name:    "linear-svm",
	Version: 2,
	Summary: "Linear support vector machine with hinge loss and a free bias, one class against one.",
	New:     func() learn.Learner { return &linear{C: 1, Tolerance: 1e-8} },
}

type linear struct {
	C         float64 `json:"c" above:"0" help:"cost of a margin violation; less regularises more"`
	Tolerance float64 `json:"tolerance" min:"1e-10" below:"1" help:"the objective is proven to be within this share of its optimum"`
}

type model struct {
	Classes int     `json:"classes"`
	Planes  []plane `json:"planes"`
}

// plane separates two classes: Weights·x + Bias is positive on the side of Positive.
type plane struct {
	Positive int       `json:"positive"`
	Negative int       `json:"negative"`
	Weights  []float64 `json:"weights"`
	Bias     float64   `json:"bias"`
	// The optimum lies between Objective·(1-Gap) and Objective.
	Objective float64 `json:"objective"`
	Gap       float64 `json:"gap"`
}

func (l *linear) NewModel() learn.Model { return new(model) }

func (l *linear) Fit(ctx context.Context, training learn.Training) (learn.Model, error) {
	m := &model{Classes: training.Classes}
	for positive := range training.Classes {
		for negative := positive + 1; negative < training.Classes; negative++ {
			p, err := newProblem(training.Recordings, positive, negative, l.C).solve(ctx, l.Tolerance)
			if err != nil {
				return nil, err
			}
			p.Positive, p.Negative = positive, negative
			m.Planes = append(m.Planes, p)
		}
	}
	return m, nil
}

// Predict picks the class with the least hinge loss over its planes. With two
// classes the scores are the decision value and its negative. With more, a
// class's score is the least loss among the others minus its own, which unlike
// the loss itself does not level off at zero.
func (m *model) Predict(_ context.Context, recording learn.Series) (learn.Prediction, error) {
	if width := len(m.Planes[0].Weights); width != recording.Width {
		return learn.Prediction{}, fmt.Errorf("the model has %d features and the recording %d", width, recording.Width)
	}
	prediction := learn.Prediction{Classes: make([]int, len(recording.Epochs)), Scores: make([][]float64, m.Classes)}
	for k := range prediction.Scores {
		prediction.Scores[k] = make([]float64, len(recording.Epochs))
	}
	loss := make([]float64, m.Classes)
	for i := range recording.Epochs {
		clear(loss)
		var decision float64
		for _, p := range m.Planes {
			decision = floats.Dot(p.Weights, recording.Row(i)) + p.Bias
			loss[p.Positive] += max(1-decision, 0)
			loss[p.Negative] += max(1+decision, 0)
		}
		prediction.Classes[i] = floats.MinIdx(loss)
		if m.Classes == 2 {
			prediction.Scores[0][i], prediction.Scores[1][i] = decision, -decision
			continue
		}
		for k, own := range loss {
			loss[k] = math.Inf(1)
			prediction.Scores[k][i] = floats.Min(loss) - own
			loss[k] = own
		}
	}
	return prediction, nil
}
