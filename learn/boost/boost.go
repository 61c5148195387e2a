// Package boost is gradient-boosted trees, with the objective of Chen and
// Guestrin's XGBoost: a second-order step on the softmax loss for each class.
package boost

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/internal/tree"
	"github.com/sleepfold/sleepfold/method"
)

// Trees has XGBoost's defaults.
var Trees = method.Definition[learn.Learner]{
	Name:    "boosted-trees",
	Version: 1,
	Summary: "Gradient-boosted trees on histograms, with second-order steps on the softmax loss.",
	New: func() learn.Learner {
		return &booster{Rounds: 100, Rate: 0.3, Depth: 6, Rows: 1, Columns: 1, Lambda: 1, MinChild: 1, Bins: tree.MissingBin}
	},
}

type booster struct {
	Rounds   int     `json:"rounds" min:"1" max:"100000" help:"trees for each class"`
	Rate     float64 `json:"rate" above:"0" max:"1" help:"learning rate, by which each tree is shrunk"`
	Depth    int     `json:"depth" min:"1" max:"12" help:"most splits from a tree's root to a leaf"`
	Rows     float64 `json:"rows" above:"0" max:"1" help:"share of the epochs that each tree draws"`
	Columns  float64 `json:"columns" above:"0" max:"1" help:"share of the features that each tree draws"`
	Lambda   float64 `json:"lambda" min:"0" help:"L2 penalty on a leaf's value"`
	MinChild float64 `json:"min_child" min:"0" help:"least sum of second derivatives in a leaf"`
	MinGain  float64 `json:"min_gain" min:"0" help:"least gain of a split"`
	Bins     int     `json:"bins" min:"2" max:"255" help:"most values of a feature that are told apart"`
}

type model struct {
	Width int           `json:"width"`
	Trees [][]tree.Tree `json:"trees"` // by class
	// Gain and Splits add up, by feature, over all splits on it.
	Gain   []float64 `json:"gain"`
	Splits []int     `json:"splits"`
}

func (*booster) NewModel() learn.Model { return new(model) }

// AcceptsMissing implements [learn.Tolerant]. Each split learns where a missing value goes.
func (*booster) AcceptsMissing() {}

// Fit gives the same bits on any number of cores, since each sum is taken by
// one of them, in the order of the rows.
func (b *booster) Fit(ctx context.Context, training learn.Training) (learn.Model, error) {
	crew := parallel.NewCrew(method.Cores(ctx))
	data := tree.Bin(training, b.Bins, crew)
	m := &model{Width: len(data.Columns), Trees: make([][]tree.Tree, training.Classes), Gain: make([]float64, len(data.Columns)), Splits: make([]int, len(data.Columns))}
	growers := make([]*grower, training.Classes)
	for k := range growers {
		growers[k] = newGrower(b, data, crew, rand.New(rand.NewPCG(training.Random.Uint64(), training.Random.Uint64())))
	}
	for range b.Rounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		setGradients(growers, data, crew)
		crew.Each(len(growers), func(k int) { m.Trees[k] = append(m.Trees[k], growers[k].grow()) })
	}
	for _, g := range growers {
		for j := range m.Gain {
			m.Gain[j], m.Splits[j] = m.Gain[j]+g.gain[j], m.Splits[j]+g.splits[j]
		}
	}
	return m, nil
}

func setGradients(growers []*grower, data *tree.Binned, crew *parallel.Crew) {
	const chunk = 8192
	crew.Each((len(data.Classes)+chunk-1)/chunk, func(c int) {
		odds := make([]float64, len(growers))
		for i := c * chunk; i < min((c+1)*chunk, len(data.Classes)); i++ {
			var total float64
			for k, g := range growers {
				// Against the true class, whose odds then need no exponential.
				if odds[k] = 1; k != data.Classes[i] {
					odds[k] = math.Exp(min(g.margins[i]-growers[data.Classes[i]].margins[i], 500))
				}
				total += odds[k]
			}
			for k, g := range growers {
				p := odds[k] / total
				slope := p
				if k == data.Classes[i] {
					slope--
				}
				g.gradients[i] = pair{slope * data.Weights[i], max(2*p*(1-p)*data.Weights[i], 1e-16)}
			}
		}
	})
}

// Predict gives each class's log probability as its score.
func (m *model) Predict(ctx context.Context, recording learn.Series) (learn.Prediction, error) {
	if m.Width != recording.Width {
		return learn.Prediction{}, fmt.Errorf("the model has %d features and the recording %d", m.Width, recording.Width)
	}
	scores := make([][]float64, len(m.Trees))
	for k, trees := range m.Trees {
		scores[k] = make([]float64, len(recording.Epochs))
		for i := range scores[k] {
			row := recording.Row(i)
			for _, t := range trees {
				scores[k][i] += t.Value(row)
			}
		}
	}
	return learn.FromLogOdds(scores), ctx.Err()
}
