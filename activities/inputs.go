package activities

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"
	"slices"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/parallel"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// inputs reads what fits need. The fits of a batch mostly need the same, so it
// keeps the recordings for as long as their features and labels stay the same.
type inputs struct {
	store   *store.Store
	entries map[store.Key]store.Entry
	splits  map[store.Digest]storedSplit

	reading experiments.Preparation
	samples map[string]experiments.Samples // by the keys of their stages and features
}

type storedSplit struct {
	experiments.Split
	data []byte
}

func newInputs(s *store.Store) *inputs {
	return &inputs{store: s, entries: map[store.Key]store.Entry{}, splits: map[store.Digest]storedSplit{}}
}

// missingInput is the error for the result of an earlier phase that is not there.
type missingInput struct {
	error
	failure experiments.NoticeID // under which that task's failure would be posted
}

func (e missingInput) Unwrap() error { return e.error }

// split returns a split, and looks up all the entries that it names.
func (in *inputs) split(ctx context.Context, digest store.Digest) (split storedSplit, err error) {
	if split, ok := in.splits[digest]; ok {
		return split, nil
	}
	if split.data, err = in.store.Get(ctx, digest); err != nil {
		return split, err
	}
	if err := json.Unmarshal(split.data, &split.Split); err != nil {
		return split, err
	}
	type input struct {
		phase experiments.Phase
		key   store.Key
	}
	var wanted []input
	for _, member := range slices.Concat(split.Train, split.Test) {
		wanted = append(wanted, input{experiments.PhaseStages, member.Stages})
		for _, key := range member.Features {
			wanted = append(wanted, input{experiments.PhaseFeatures, key})
		}
	}
	wanted = slices.DeleteFunc(wanted, func(w input) bool { _, known := in.entries[w.key]; return known })
	entries, err := parallel.MapWaiting(ctx, wanted, func(w input) (store.Entry, error) {
		entry, err := in.store.Entry(ctx, w.key)
		if errors.Is(err, store.ErrMiss) {
			err = missingInput{err, experiments.FailureID(w.phase, w.key)}
		}
		return entry, err
	})
	if err != nil {
		return split, err
	}
	for _, entry := range entries {
		in.entries[entry.Key] = entry
	}
	in.splits[digest] = split
	return split, nil
}

// size returns the size of the features that a fit reads.
func (in *inputs) size(ctx context.Context, task experiments.FitTask) (size method.Bytes, err error) {
	split, err := in.split(ctx, task.Split)
	for _, member := range slices.Concat(split.Train, split.Test) {
		for _, key := range member.Features {
			for _, output := range in.entries[key].Outputs {
				size += method.Bytes(output.Size)
			}
		}
	}
	if task.Context != nil {
		size *= method.Bytes(task.Context.Growth())
	}
	return size, err
}

// load joins a recording's stages and features. The caller must not change the result.
func (in *inputs) load(ctx context.Context, how experiments.Preparation, member experiments.Member) (experiments.Samples, error) {
	if !reflect.DeepEqual(how, in.reading) {
		in.reading, in.samples = how, map[string]experiments.Samples{}
	}
	id := string(member.Stages[:])
	for _, key := range member.Features {
		id += string(key[:])
	}
	if s, ok := in.samples[id]; ok {
		return s, nil
	}
	stages, err := store.GetJSON[experiments.Stages](ctx, in.store, in.entries[member.Stages].Outputs.Digest(experiments.OutputStages))
	if err != nil {
		return experiments.Samples{}, err
	}
	tables, err := experiments.LoadFeatures(ctx, in.store, member, func(key store.Key) store.Outputs { return in.entries[key].Outputs })
	if err != nil {
		return experiments.Samples{}, err
	}
	s, err := how.Label(tables, stages.Stages)
	if err == nil {
		in.samples[id] = s
	}
	return s, err
}
