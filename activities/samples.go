package activities

import (
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
)

// samples is the epochs of one recording that a fit can use, and an account of the rest.
type samples struct {
	learn.Labelled
	columns []string
	dropped []experiments.Loss
}

// join puts tables side by side. An epoch that any of them dropped is dropped,
// for the first one's reason.
func join(tables []*features.Table) *features.Table {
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

// label keeps the rows of the table that have a class, reusing its memory.
//
// A recording is scaled after the stages that no class holds are taken out, as
// in the paper, but before unscored epochs are: with a label set that holds
// every stage, the scaling owes nothing to the expert.
func label(table *features.Table, stages datasets.Hypnogram, classes spec.Classes, scale bool) samples {
	s := samples{columns: table.Columns}
	s.Series = learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}
	lose := func(reason string) {
		s.dropped = experiments.AddLoss(s.dropped, experiments.Loss{Reason: reason, Epochs: 1})
	}
	for _, drop := range table.Dropped {
		lose(drop.Reason)
	}
	for _, stage := range stages[min(len(table.Epochs)+len(table.Dropped), len(stages)):] {
		if stage != datasets.Unscored {
			lose("scored after the signal ends")
		}
	}

	keep := func(wanted func(datasets.Stage) bool) {
		kept := 0
		for i, epoch := range s.Epochs {
			switch stage := stages.At(epoch); {
			case wanted(stage):
				s.Epochs[kept] = epoch
				copy(s.Row(kept), s.Row(i))
				kept++
			case stage.Scored():
				lose(fmt.Sprintf("stage %s is in no class", stage))
			default:
				lose(stage.String())
			}
		}
		s.Epochs, s.Values = s.Epochs[:kept], s.Values[:kept*s.Width]
	}
	keep(func(stage datasets.Stage) bool { return !stage.Scored() || classes.Of(stage) >= 0 })
	if scale {
		learn.FitScaler(s.Width, s.Series).Apply(s.Series)
	}
	keep(datasets.Stage.Scored)

	s.Classes = make([]int, len(s.Epochs))
	for i, epoch := range s.Epochs {
		s.Classes[i] = classes.Of(stages[epoch])
	}
	return s
}
