package experiments

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// Material is what is known of one recording before it is prepared.
type Material struct {
	Recording store.Digest
	// Stages has none for a night that no expert has scored.
	Stages Stages
	Tables []*features.Table // by step
	// Embedded is its part of an embedding, whose coordinates then stand in for the features.
	Embedded *features.Table
}

// LoadMaterial reads a member's stages and features, given the outputs under each key.
func LoadMaterial(ctx context.Context, s *store.Store, member Member, outputs func(store.Key) store.Outputs) (m Material, err error) {
	m = Material{Recording: member.Recording, Tables: make([]*features.Table, len(member.Features))}
	for i, key := range member.Features {
		data, err := s.Get(ctx, outputs(key).Digest(OutputFeatures))
		if err != nil {
			return m, err
		}
		if m.Tables[i], err = decodeFeatures(data); err != nil {
			return m, err
		}
		dropped, err := store.GetJSON[Dropped](ctx, s, outputs(key).Digest(OutputDropped))
		if err != nil {
			return m, err
		}
		m.Tables[i].Dropped = dropped.Dropped
	}
	m.Stages, err = store.GetJSON[Stages](ctx, s, outputs(member.Stages).Digest(OutputStages))
	return m, err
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
	// Every fit does this for every recording, so the rows of a lone table are shared and not copied.
	if only := tables[0]; len(tables) == 1 {
		joined.Epochs, joined.Values = slices.Clip(only.Epochs), slices.Clip(only.Values)
		for _, epoch := range slices.Sorted(maps.Keys(reasons)) {
			joined.Drop(epoch, reasons[epoch])
		}
		return joined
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
