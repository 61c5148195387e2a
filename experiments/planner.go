package experiments

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/store"
)

// planner expands a spec into a plan. Variants mostly share their data, folds
// and features, so it remembers each under the digest of what decides it.
type planner struct {
	*Plan
	reader    *datasets.Reader
	data      [][]datasets.File // with the signals, beside Record.Recordings
	scanned   map[store.Digest]scannedDataset
	divided   map[foldsID][]int // indexes into Record.Folds
	members   map[memberID]Member
	splits    map[splitID]store.Digest
	taskIndex map[store.Key]int
	firstWith map[store.Digest]int // recording with some signal file
}

type (
	scannedDataset struct {
		recordings  []int
		epochLength float64
	}
	foldsID struct {
		datasetsAndScheme store.Digest
		seed              int64
	}
	memberID struct {
		features  store.Digest
		recording int
	}
	splitID struct {
		features store.Digest
		fold     int
	}
)

func (p *planner) addVariant(ctx context.Context, index int, variant spec.Variant) error {
	members, err := p.addDatasets(ctx, variant)
	if err != nil {
		return err
	}
	division := foldsID{datasetsAndScheme: store.SumJSON([]store.Digest{store.SumJSON(variant.Datasets), store.SumJSON(variant.Validation)})}
	steps := store.SumJSON(variant.Features)
	for _, seed := range variant.Seeds {
		if variant.Validation.Scheme == spec.KFold {
			division.seed = seed
		}
		if p.divided[division] == nil {
			folds, err := pool{p.Record.Recordings, p.data, members}.folds(variant.Validation, seed)
			if err != nil {
				return variant.Validation.Mistake(err)
			}
			for _, fold := range folds {
				p.divided[division] = append(p.divided[division], len(p.Record.Folds))
				p.Record.Folds = append(p.Record.Folds, fold)
			}
		}
		for _, fold := range p.divided[division] {
			split, err := p.addSplit(splitID{steps, fold}, variant)
			if err != nil {
				return err
			}
			task := p.addTask(Task{
				Title: fitTitle(p.Record.Spec.Describe(index), seed, p.Record.Folds[fold].Number),
				Fit: &FitTask{
					Version: FitVersion, Split: split, Classes: variant.Labels.Classes,
					Normalize: variant.Normalize, Balance: variant.Balance, Model: variant.Model, Seed: seed,
				},
			})
			p.Record.Fits = append(p.Record.Fits, Fit{Variant: index, Seed: seed, Fold: fold, Task: task})
		}
	}
	return nil
}

func fitTitle(variant string, seed int64, fold int) string {
	return strings.TrimPrefix(fmt.Sprintf("%s, seed %d, fold %d", variant, seed, fold), ", ")
}

// addSplit adds the tasks that a fold's fits read, and returns the split's digest.
func (p *planner) addSplit(id splitID, variant spec.Variant) (store.Digest, error) {
	if digest, ok := p.splits[id]; ok {
		return digest, nil
	}
	fold := p.Record.Folds[id.fold]
	for _, recording := range slices.Concat(fold.Train, fold.Test) {
		if err := p.addMember(memberID{id.features, recording}, variant); err != nil {
			return store.Digest{}, err
		}
	}
	side := func(recordings []int) []Member {
		members := make([]Member, len(recordings))
		for i, recording := range recordings {
			members[i] = p.members[memberID{id.features, recording}]
		}
		slices.SortFunc(members, func(a, b Member) int { return bytes.Compare(a.Recording[:], b.Recording[:]) })
		return members
	}
	// Leaving one out makes as many splits as subjects, each naming them all,
	// so a split is built when needed rather than kept.
	build := func() Split {
		test := slices.CompactFunc(side(fold.Test), func(a, b Member) bool { return a.Recording == b.Recording })
		return Split{Format: store.Format, Features: variant.Features, Train: side(fold.Train), Test: test}
	}
	digest := store.SumJSON(build())
	p.splits[id], p.buildSplit[digest] = digest, build
	return digest, nil
}

func (p *planner) addMember(id memberID, variant spec.Variant) error {
	if _, ok := p.members[id]; ok {
		return nil
	}
	recording := p.Record.Recordings[id.recording]
	stages := recording.Source.ForStages()
	member := Member{Recording: recording.ID, Stages: p.Record.Tasks[p.addTask(Task{Title: "stages of " + recording.String(), Stages: &stages})].Key}
	for _, choice := range variant.Features {
		step, err := features.Steps.Open(choice)
		if err != nil {
			return err
		}
		title := choice.Step + " of " + recording.String()
		signals, err := recording.Source.ForSignals(step.Needs())
		if err != nil {
			dataset := slices.IndexFunc(variant.Datasets, func(d spec.Dataset) bool { return d.Name == recording.Dataset })
			return variant.Datasets[dataset].Mistake("channels", fmt.Errorf("%s: %w", title, err))
		}
		member.Features = append(member.Features, p.Record.Tasks[p.addTask(Task{Title: title, Features: &FeaturesTask{choice, signals}})].Key)
	}
	p.members[id] = member
	return nil
}

// addTask returns the index of the task, or of an earlier one with its key.
func (p *planner) addTask(task Task) int {
	key := task.Key()
	if _, ok := p.taskIndex[key]; !ok {
		p.taskIndex[key] = len(p.tasks)
		p.tasks = append(p.tasks, task)
		p.Record.Tasks = append(p.Record.Tasks, Result{Phase: task.Phase(), Title: task.Title, Key: key})
	}
	return p.taskIndex[key]
}
