// Package hmm is a hidden Markov model of the classes, whose symbols are the words of a codebook.
package hmm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/geometry"
	"github.com/sleepfold/sleepfold/method"
	"gonum.org/v1/gonum/floats"
)

// Diffusion is the model of Liu, Lo, Sheu and Wu.
var Diffusion = method.Definition[learn.Learner]{
	Name:    "diffusion-hmm",
	Version: 1,
	Summary: "Hidden Markov model on a codebook of the diffusion embedding, decoded by Viterbi (Liu et al.).",
	New:     func() learn.Learner { return &learner{Codebook: 64, Smoothing: 1} },
}

type learner struct {
	Codebook  int     `json:"codebook" min:"2" max:"4096" help:"words in the codebook"`
	Smoothing float64 `json:"smoothing" above:"0" max:"1e6" help:"epochs added to each class's count of each word"`
}

type model struct {
	Codebook Codebook `json:"codebook"`
	// Emissions are by class, then word.
	Emissions [][]float64    `json:"emissions"`
	Chain     learn.Smoother `json:"chain"`
	// Opening is the chance of each class in a recording's first epoch.
	Opening []float64 `json:"opening"`
}

func (*learner) NewModel() learn.Model { return new(model) }

// Embedding implements [learn.Embedded].
func (*learner) Embedding() string { return geometry.Diffusion.Name }

// Fit takes the codebook and the emissions from the balanced epochs, and the transitions from all.
func (l *learner) Fit(ctx context.Context, training learn.Training) (_ learn.Model, err error) {
	points, classes, weights := training.Weighted()
	m := &model{Chain: learn.Smoothing{Method: "hmm", Scores: "logarithms", Weight: 1}.Fit(training.Classes, training.Recordings)}
	if m.Codebook, err = LBG(ctx, points, weights, l.Codebook); err != nil {
		return nil, err
	}
	for range training.Classes {
		m.Emissions = append(m.Emissions, slices.Repeat([]float64{l.Smoothing}, len(m.Codebook)))
	}
	for i, point := range points {
		word, _ := m.Codebook.Nearest(point)
		m.Emissions[classes[i]][word] += weights[i]
	}
	for _, counts := range m.Emissions {
		floats.Scale(1/floats.Sum(counts), counts)
	}
	m.Opening = m.Chain.Start
	if wake := slices.Index(training.ClassNames, "wake"); wake >= 0 {
		m.Opening = m.Chain.Transitions[wake]
	}
	return m, nil
}

// Predict gives the likeliest path, and as scores the log of each class's chance over all paths.
func (m *model) Predict(ctx context.Context, recording learn.Series) (learn.Prediction, error) {
	if width := len(m.Codebook[0]); width != recording.Width {
		return learn.Prediction{}, fmt.Errorf("the model has %d features and the recording %d", width, recording.Width)
	}
	words, evidence := make([]int, len(recording.Epochs)), make([][]float64, len(m.Emissions))
	for i := range words {
		words[i], _ = m.Codebook.Nearest(recording.Row(i))
		for k, chances := range m.Emissions {
			evidence[k] = append(evidence[k], math.Log(chances[words[i]]))
		}
	}
	prediction, opening := m.Chain.Apply(recording, learn.Prediction{Scores: evidence}), m.Opening
	for start, end := range recording.Runs() {
		copy(prediction.Classes[start:], Viterbi(opening, m.Chain.Transitions, m.Emissions, words[start:end]))
		opening = m.Chain.Start
	}
	return prediction, ctx.Err()
}
