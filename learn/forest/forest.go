// Package forest is Breiman's random forest: classification trees grown on
// bootstrap samples by the Gini index, which vote.
package forest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/internal/tree"
	"github.com/sleepfold/sleepfold/method"
)

// Random has scikit-learn's defaults.
var Random = method.Definition[learn.Learner]{
	Name:    "random-forest",
	Version: 1,
	Summary: "Random forest of Gini trees, with out-of-bag error and selection of features by importance.",
	New:     func() learn.Learner { return &learner{Trees: 100, MinLeaf: 1, Bins: tree.MissingBin} },
}

type learner struct {
	Trees   int `json:"trees" min:"1" max:"100000" help:"trees in the forest"`
	Tries   int `json:"tries" min:"0" help:"features drawn at each split; 0 for the square root of their number"`
	Depth   int `json:"depth" min:"0" help:"most splits from a tree's root to a leaf; 0 for no bound"`
	MinLeaf int `json:"min_leaf" min:"1" help:"least samples in a leaf"`
	Keep    int `json:"keep" min:"0" help:"grow the forest again on only so many features, the most important in training; 0 keeps all"`
	Bins    int `json:"bins" min:"2" max:"255" help:"most values of a feature that are told apart"`
}

type model struct {
	Classes int         `json:"classes"`
	Trees   []tree.Tree `json:"trees"` // a leaf's value is its class
	// Importance is each feature's share of the decrease in Gini impurity.
	Importance []float64 `json:"importance"`
	// Kept are the features that were selected, if any were.
	Kept []int `json:"kept,omitempty"`
	// Judged counts the training samples that some tree did not draw, and
	// Misjudged those of them that the vote of such trees gets wrong.
	Judged    int `json:"out_of_bag"`
	Misjudged int `json:"out_of_bag_errors"`
}

func (*learner) NewModel() learn.Model { return new(model) }

// Fit gives the same bits on any number of cores, since each tree has a random stream of its own.
func (l *learner) Fit(ctx context.Context, training learn.Training) (learn.Model, error) {
	crew := parallel.NewCrew(method.Cores(ctx))
	data := tree.Bin(training, l.Bins, crew)
	features := parallel.Indexes(data.Columns)
	m := l.plant(ctx, training, data, features, crew)
	if 0 < l.Keep && l.Keep < len(features) {
		slices.SortStableFunc(features, func(a, b int) int { return cmp.Compare(m.Importance[b], m.Importance[a]) })
		kept := slices.Sorted(slices.Values(features[:l.Keep]))
		m = l.plant(ctx, training, data, kept, crew)
		m.Kept = kept
	}
	return m, ctx.Err()
}

// plant grows a forest on some of the features.
func (l *learner) plant(ctx context.Context, training learn.Training, data *tree.Binned, features []int, crew *parallel.Crew) *model {
	m := &model{Classes: training.Classes, Trees: make([]tree.Tree, l.Trees), Importance: make([]float64, len(data.Columns))}
	seed, gains := training.Random.Uint64(), make([][]float64, l.Trees)
	var counting sync.Mutex
	votes := make([]float64, len(data.Rows)*m.Classes)
	crew.Each(l.Trees, func(t int) {
		if ctx.Err() != nil {
			return
		}
		g := newGrower(l, data, m.Classes, features, rand.New(rand.NewPCG(seed, uint64(t))))
		m.Trees[t], gains[t] = g.grow(), g.gains
		var ballots []int
		for i, weight := range g.weights {
			if weight == 0 {
				ballots = append(ballots, i*m.Classes+int(m.Trees[t].Value(data.Rows[i])))
			}
		}
		counting.Lock()
		defer counting.Unlock()
		for _, ballot := range ballots {
			votes[ballot]++
		}
	})
	for _, ofTree := range gains {
		for j, gain := range ofTree {
			m.Importance[j] += gain
		}
	}
	if total := floats.Sum(m.Importance); total > 0 {
		floats.Scale(1/total, m.Importance)
	}
	for i, class := range data.Classes {
		if own := votes[i*m.Classes:][:m.Classes]; floats.Max(own) > 0 {
			if m.Judged++; floats.MaxIdx(own) != class {
				m.Misjudged++
			}
		}
	}
	return m
}

// Predict gives as scores the log of each class's share of the votes, to which it adds half a vote.
func (m *model) Predict(ctx context.Context, recording learn.Series) (learn.Prediction, error) {
	if len(m.Importance) != recording.Width {
		return learn.Prediction{}, fmt.Errorf("the model has %d features and the recording %d", len(m.Importance), recording.Width)
	}
	votes := make([][]float64, m.Classes)
	for k := range votes {
		votes[k] = make([]float64, len(recording.Epochs))
	}
	for _, t := range m.Trees {
		for i := range recording.Epochs {
			votes[int(t.Value(recording.Row(i)))][i]++
		}
	}
	for _, counts := range votes {
		for i, count := range counts {
			counts[i] = math.Log(count + 0.5)
		}
	}
	return learn.FromLogOdds(votes), ctx.Err()
}
