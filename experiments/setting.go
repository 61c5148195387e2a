package experiments

import (
	"reflect"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// setting is the digests of what variants mostly share.
type setting struct {
	division store.Digest // the datasets and how they are split
	features store.Digest
}

// settingHasher gives the setting of each variant in turn.
type settingHasher struct {
	division lastSum[division]
	features lastSum[[]method.Choice]
}

type division struct {
	Datasets   []spec.Dataset
	Validation spec.Validation
}

func (h *settingHasher) of(v spec.Variant) setting {
	return setting{h.division.of(division{v.Datasets, v.Validation}), h.features.of(v.Features)}
}

// lastSum is [store.SumJSON] for values that mostly equal the one before.
// Comparing is cheap where they share their slices.
type lastSum[T any] struct {
	value  *T
	digest store.Digest
}

func (l *lastSum[T]) of(value T) store.Digest {
	if !reflect.DeepEqual(l.value, &value) {
		l.value, l.digest = &value, store.SumJSON(value)
	}
	return l.digest
}
