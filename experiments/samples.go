package experiments

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// Preparation is all that decides what a model is given of a recording's features.
type Preparation struct {
	Steps     []method.Choice
	Classes   spec.Classes
	Normalize string
	spec.Treatment
}

// PreparationOf returns a variant's preparation.
func PreparationOf(v spec.Variant) Preparation {
	return Preparation{v.Features, v.Labels.Classes, v.Normalize, *v.Treatment}
}

// Scaling is the part of a preparation that comes before any embedding.
type Scaling struct {
	KeepMissing bool     `json:"keep_missing,omitempty"`
	TrimWake    *float64 `json:"trim_wake,omitempty"`
	// Normalize is set only if each recording gives its own scale. Epochs of the Omitted stages have no part in that.
	Normalize string           `json:"normalize,omitempty"`
	Omitted   []datasets.Stage `json:"omitted,omitempty"`
}

func (p Preparation) scaling() Scaling {
	s := Scaling{KeepMissing: p.KeepMissing, TrimWake: p.TrimWake}
	if p.Normalize == spec.NormalizePerRecording || p.Normalize == spec.NormalizeRobust {
		s.Normalize, s.Omitted = p.Normalize, p.Classes.Omitted()
	}
	return s
}

// apply joins, trims and scales. The table gives the columns, and all epochs that are not in the series.
func (s Scaling) apply(steps []method.Choice, m Material) (scaled, raw learn.Series, table *features.Table) {
	table = JoinFeatures(steps, m.Tables, s.KeepMissing)
	from, to := s.kept(m.Stages.Stages.Sleep(), m.Stages.EpochLength)
	raw = learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}.Only(func(epoch int) bool { return from <= epoch && epoch < to })
	for _, epoch := range table.Epochs {
		if epoch < from || epoch >= to {
			table.Drop(epoch, "beyond trim_wake")
		}
	}
	classed := func(epoch int) bool { return !slices.Contains(s.Omitted, m.Stages.Stages.At(epoch)) }
	if s.Normalize == "" {
		return raw, raw, table
	}
	return s.scaled(raw, raw.Only(classed)), raw, table
}

// scaled returns a recording under the scale that some of its rows give.
func (s Scaling) scaled(all, giving learn.Series) learn.Series {
	switch s.Normalize {
	case spec.NormalizePerRecording:
		return learn.FitScaler(all.Width, giving).Scaled(all)
	case spec.NormalizeRobust:
		return learn.FitRobustScaler(giving).Scaled(all)
	}
	return all
}

// prepared is a recording as a model is given it.
type prepared struct {
	learn.Series
	Columns []string
	Dropped []features.Drop
	// filtered holds the epochs that may not be trained on.
	filtered map[int]bool
	// candidates are what the rows are of, if not epochs.
	candidates []candidate
}

// prepare joins, trims, scales, embeds and adds context. Stages matter only to
// trimming, and if some are in no class.
//
// Such epochs are taken out, and as in the paper they have no part in the
// scaling. They do give context, or its gaps would tell the expert's stage.
func (p Preparation) prepare(m Material) (out prepared, err error) {
	if p.Events != nil {
		return p.prepareEvents(m)
	}
	scaled, raw, table := p.scaling().apply(p.Steps, m)
	out = prepared{Series: scaled, Columns: table.Columns, Dropped: table.Dropped}
	stages, epochs := m.Stages.Stages, len(raw.Epochs)+len(table.Dropped)
	if out.filtered, err = p.filter(raw, table.Columns); err != nil {
		return out, err
	}
	if e := m.Embedded; e != nil {
		if !slices.Equal(e.Epochs, raw.Epochs) {
			return out, errors.New("the embedding has other epochs than the features")
		}
		out.Series, out.Columns = learn.Series{Epochs: e.Epochs, Width: len(e.Columns), Values: e.Values}, e.Columns
	}
	if p.Context != nil {
		if out.Series, out.Columns, err = p.Context.Add(out.Series, raw, out.Columns, epochs, p.KeepMissing); err != nil {
			return out, err
		}
	}
	classed := func(epoch int) bool { return !stages.At(epoch).Scored() || p.Classes.Of(stages.At(epoch)) >= 0 }
	out.Dropped = append(out.Dropped, m.Stages.beyond(epochs)...)
	for _, epoch := range out.Epochs {
		if !classed(epoch) {
			out.Dropped = append(out.Dropped, features.Drop{Epoch: epoch, Reason: fmt.Sprintf("stage %s is in no class", stages[epoch])})
		}
	}
	out.Series = out.Only(classed)
	return out, nil
}

// filter returns the epochs that fail the training filter.
func (p Preparation) filter(raw learn.Series, columns []string) (map[int]bool, error) {
	filtered := map[int]bool{}
	for _, bound := range p.TrainFilter {
		j := slices.Index(columns, bound.Feature)
		if j < 0 {
			return nil, fmt.Errorf("in train_filter: %w", suggest.Unknown("feature", bound.Feature, columns))
		}
		for i, epoch := range raw.Epochs {
			filtered[epoch] = filtered[epoch] || !bound.Admits(raw.Row(i)[j])
		}
	}
	return filtered, nil
}

const afterTheEnd = "scored after the signal ends"

// Samples is one recording in a fit.
type Samples struct {
	Recording store.Digest
	// All is what a model stages, unscored epochs too: it must not learn from
	// their absence, nor stage a night otherwise than if it had no expert's stages.
	All learn.Series
	// Labelled is those of them that have a class.
	learn.Labelled
	Columns []string
	Dropped []Loss
	// Trainable is those of Labelled that pass the training filter.
	Trainable learn.Labelled

	// Only events have these.
	candidates []candidate
	expert     Stages
}

// Label prepares a recording for a fit.
func (p Preparation) Label(m Material) (Samples, error) {
	stages := m.Stages.Stages
	prepared, err := p.prepare(m)
	if err != nil {
		return Samples{}, err
	}
	samples := Samples{Recording: m.Recording, All: prepared.Series, Columns: prepared.Columns}
	if p.Events != nil {
		_, spans := places(prepared.candidates)
		samples.Labelled = learn.Labelled{Series: prepared.Series, Classes: m.Stages.eventTruth(*p.Events, spans)}
		samples.Trainable, samples.Dropped, samples.candidates, samples.expert = samples.Labelled, CountLosses(prepared.Dropped), prepared.candidates, m.Stages
		return samples, nil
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
	samples.Labelled, samples.Trainable, samples.Dropped = labelled(scored), labelled(trainable), CountLosses(prepared.Dropped)
	return samples, nil
}

// scored returns the part of a prediction for All that has a class.
func (s Samples) scored(all learn.Prediction) learn.Prediction {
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
