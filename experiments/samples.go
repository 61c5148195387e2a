package experiments

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// LoadFeatures reads a member's features, given the outputs under each key.
func LoadFeatures(ctx context.Context, s *store.Store, member Member, outputs func(store.Key) store.Outputs) ([]*features.Table, error) {
	tables := make([]*features.Table, len(member.Features))
	for i, key := range member.Features {
		data, err := s.Get(ctx, outputs(key).Digest(OutputFeatures))
		if err != nil {
			return nil, err
		}
		if tables[i], err = DecodeFeatures(data); err != nil {
			return nil, err
		}
		dropped, err := store.GetJSON[Dropped](ctx, s, outputs(key).Digest(OutputDropped))
		if err != nil {
			return nil, err
		}
		tables[i].Dropped = dropped.Dropped
	}
	return tables, nil
}

// JoinFeatures puts the tables of some steps side by side. An epoch that one of
// them lacks is dropped for the first such one's reason, unless missing values
// are kept and another has it. A name that two steps give gets the later's number.
func JoinFeatures(steps []method.Choice, tables []*features.Table, keepMissing bool) *features.Table {
	joined, reasons, epochs := new(features.Table), map[int]string{}, 0
	for i, table := range tables {
		for _, column := range table.Columns {
			if slices.Contains(joined.Columns, column) {
				column += fmt.Sprint("_", i+1)
			}
			joined.Columns = append(joined.Columns, column)
		}
		for _, drop := range table.Dropped {
			reasons[drop.Epoch] = cmp.Or(reasons[drop.Epoch], steps[i].Step+": "+drop.Reason)
		}
		epochs = max(epochs, len(table.Epochs)+len(table.Dropped))
	}
	joined.Values = make([]float64, 0, epochs*len(joined.Columns))
	for epoch := range epochs {
		start, present := len(joined.Values), 0
		for _, table := range tables {
			if i, found := slices.BinarySearch(table.Epochs, epoch); found {
				joined.Values, present = append(joined.Values, table.Row(i)...), present+1
			} else {
				joined.Values = append(joined.Values, slices.Repeat([]float64{math.NaN()}, len(table.Columns))...)
			}
		}
		if present == len(tables) || keepMissing && present > 0 {
			joined.Epochs = append(joined.Epochs, epoch)
		} else {
			joined.Values = joined.Values[:start]
			joined.Drop(epoch, cmp.Or(reasons[epoch], "one signal ends before another"))
		}
	}
	return joined
}

// Preparation is all that decides what a model is given of a recording's features.
type Preparation struct {
	Steps     []method.Choice
	Classes   spec.Classes
	Normalize string
	spec.Treatment
}

// Prepared is a recording as a model is given it.
type Prepared struct {
	learn.Series
	Columns []string
	Dropped []features.Drop
	// filtered holds the epochs that may not be trained on.
	filtered map[int]bool
}

// Prepare joins, scales and adds context. Stages matter only if some are in no class.
//
// Such epochs are taken out, and as in the paper they have no part in the
// scaling. They do give context, or its gaps would tell the expert's stage. Under
// a label set that holds every stage, nothing here owes anything to the expert.
func (p Preparation) Prepare(tables []*features.Table, stages datasets.Hypnogram) (_ Prepared, err error) {
	table := JoinFeatures(p.Steps, tables, p.KeepMissing)
	raw := learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}
	out := Prepared{Series: raw, Columns: table.Columns, Dropped: table.Dropped, filtered: map[int]bool{}}
	epochs := len(table.Epochs) + len(table.Dropped)
	for _, bound := range p.TrainFilter {
		j := slices.Index(table.Columns, bound.Feature)
		if j < 0 {
			return out, fmt.Errorf("in train_filter: %w", suggest.Unknown("feature", bound.Feature, table.Columns))
		}
		for i, epoch := range raw.Epochs {
			out.filtered[epoch] = out.filtered[epoch] || !bound.Admits(raw.Row(i)[j])
		}
	}

	classed := func(epoch int) bool { return !stages.At(epoch).Scored() || p.Classes.Of(stages.At(epoch)) >= 0 }
	switch p.Normalize {
	case spec.NormalizePerRecording:
		out.Series = learn.FitScaler(raw.Width, raw.Only(classed)).Scaled(raw)
	case spec.NormalizeRobust:
		out.Series = learn.FitRobustScaler(raw.Only(classed)).Scaled(raw)
	}
	if p.Context != nil {
		if out.Series, out.Columns, err = p.Context.Add(out.Series, raw, table.Columns, epochs, p.KeepMissing); err != nil {
			return out, err
		}
	}
	for epoch := epochs; epoch < len(stages); epoch++ {
		if stages[epoch] != datasets.Unscored {
			out.Dropped = append(out.Dropped, features.Drop{Epoch: epoch, Reason: afterTheEnd})
		}
	}
	for _, epoch := range out.Epochs {
		if !classed(epoch) {
			out.Dropped = append(out.Dropped, features.Drop{Epoch: epoch, Reason: fmt.Sprintf("stage %s is in no class", stages[epoch])})
		}
	}
	out.Series = out.Only(classed)
	return out, nil
}

const afterTheEnd = "scored after the signal ends"

// Samples is one recording in a fit.
type Samples struct {
	// All is what a model stages, unscored epochs too: it must not learn from
	// their absence, nor stage a night otherwise than if it had no expert's stages.
	All learn.Series
	// Labelled is those of them that have a class.
	learn.Labelled
	Columns []string
	Dropped []Loss
	// Trainable is those of Labelled that pass the training filter.
	Trainable learn.Labelled
}

// Label is [Preparation.Prepare] for a fit.
func (p Preparation) Label(tables []*features.Table, stages datasets.Hypnogram) (Samples, error) {
	prepared, err := p.Prepare(tables, stages)
	if err != nil {
		return Samples{}, err
	}
	for _, epoch := range prepared.Epochs {
		if stage := stages.At(epoch); !stage.Scored() {
			prepared.Dropped = append(prepared.Dropped, features.Drop{Epoch: epoch, Reason: stage.String()})
		}
	}
	labelled := func(s learn.Series) learn.Labelled {
		l := learn.Labelled{Series: s, Classes: make([]int, len(s.Epochs))}
		for i, epoch := range s.Epochs {
			l.Classes[i] = p.Classes.Of(stages[epoch])
		}
		return l
	}
	scored := prepared.Only(func(epoch int) bool { return stages.At(epoch).Scored() })
	trainable := scored.Only(func(epoch int) bool { return !prepared.filtered[epoch] })
	return Samples{prepared.Series, labelled(scored), prepared.Columns, CountLosses(prepared.Dropped), labelled(trainable)}, nil
}

// Scored returns the part of a prediction for All that has a class.
func (s Samples) Scored(all learn.Prediction) learn.Prediction {
	if len(s.Epochs) == len(s.All.Epochs) {
		return all
	}
	p := learn.Prediction{Scores: make([][]float64, len(all.Scores))}
	for _, epoch := range s.Epochs {
		i, _ := slices.BinarySearch(s.All.Epochs, epoch)
		p.Classes = append(p.Classes, all.Classes[i])
		for k, scores := range all.Scores {
			p.Scores[k] = append(p.Scores[k], scores[i])
		}
	}
	return p
}

// CountLosses counts drops by reason, in order of first appearance.
func CountLosses(drops []features.Drop) (losses []Loss) {
	for _, drop := range drops {
		losses = AddLoss(losses, Loss{drop.Reason, 1})
	}
	return losses
}
