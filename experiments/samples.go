package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// Samples is the epochs of one recording that a fit can use, and an account of the rest.
type Samples struct {
	learn.Labelled
	Columns []string
	Dropped []Loss
}

// LoadFeatures reads and joins a member's features, given the outputs under each key.
func LoadFeatures(ctx context.Context, s *store.Store, steps []method.Choice, member Member, outputs func(store.Key) store.Outputs) (*features.Table, error) {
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
	return JoinFeatures(steps, tables), nil
}

// JoinFeatures puts the tables of some steps side by side, reusing their memory.
// An epoch that any of them dropped is dropped, for the first one's reason.
func JoinFeatures(steps []method.Choice, tables []*features.Table) *features.Table {
	for i, table := range tables {
		for j, drop := range table.Dropped {
			table.Dropped[j].Reason = steps[i].Step + ": " + drop.Reason
		}
	}
	if len(tables) == 1 {
		return tables[0]
	}
	joined, lost := &features.Table{}, map[int]bool{}
	for _, table := range tables {
		joined.Columns = append(joined.Columns, table.Columns...)
		for _, drop := range table.Dropped {
			if !lost[drop.Epoch] {
				lost[drop.Epoch], joined.Dropped = true, append(joined.Dropped, drop)
			}
		}
	}
	for _, epoch := range tables[0].Epochs {
		if lost[epoch] {
			continue
		}
		joined.Epochs = append(joined.Epochs, epoch)
		for _, table := range tables {
			i, _ := slices.BinarySearch(table.Epochs, epoch)
			joined.Values = append(joined.Values, table.Row(i)...)
		}
	}
	return joined
}

// Prepare turns a table into what a model is given, reusing its memory. It
// returns the rows that it has taken out for being of a stage in no class.
//
// A recording is scaled after those are taken out, as in the paper, but with its
// unscored epochs: under a label set that holds every stage, the scaling owes
// nothing to the expert, and a night without stages is prepared just the same.
func Prepare(table *features.Table, stages datasets.Hypnogram, classes spec.Classes, scale bool) (learn.Series, []features.Drop) {
	series := learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}
	dropped := dropRows(&series, func(epoch int) string {
		if stage := stages.At(epoch); stage.Scored() && classes.Of(stage) < 0 {
			return fmt.Sprintf("stage %s is in no class", stage)
		}
		return ""
	})
	if scale {
		learn.FitScaler(series.Width, series).Apply(series)
	}
	return series, dropped
}

// dropRows takes out the rows for which there is a reason.
func dropRows(s *learn.Series, reason func(epoch int) string) (dropped []features.Drop) {
	kept := 0
	for i, epoch := range s.Epochs {
		if why := reason(epoch); why != "" {
			dropped = append(dropped, features.Drop{Epoch: epoch, Reason: why})
			continue
		}
		s.Epochs[kept] = epoch
		copy(s.Row(kept), s.Row(i))
		kept++
	}
	s.Epochs, s.Values = s.Epochs[:kept], s.Values[:kept*s.Width]
	return dropped
}

// Label is [Prepare] for a fit: it keeps the rows that have a class.
func Label(table *features.Table, stages datasets.Hypnogram, classes spec.Classes, scale bool) Samples {
	s, drops := Samples{Columns: table.Columns}, slices.Clone(table.Dropped)
	for epoch := len(table.Epochs) + len(table.Dropped); epoch < len(stages); epoch++ {
		if stages[epoch] != datasets.Unscored {
			drops = append(drops, features.Drop{Epoch: epoch, Reason: "scored after the signal ends"})
		}
	}
	var omitted []features.Drop
	s.Series, omitted = Prepare(table, stages, classes, scale)
	s.Dropped = CountLosses(slices.Concat(drops, omitted, dropRows(&s.Series, func(epoch int) string {
		if stage := stages.At(epoch); !stage.Scored() {
			return stage.String()
		}
		return ""
	})))
	s.Classes = make([]int, len(s.Epochs))
	for i, epoch := range s.Epochs {
		s.Classes[i] = classes.Of(stages[epoch])
	}
	return s
}

// CountLosses counts drops by reason, in order of first appearance.
func CountLosses(drops []features.Drop) (losses []Loss) {
	for _, drop := range drops {
		losses = AddLoss(losses, Loss{drop.Reason, 1})
	}
	return losses
}
