package experiments

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// planner expands a spec into a plan. Variants mostly share their data, folds
// and features, so it remembers each under the digest of what decides it.
type planner struct {
	*Plan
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
	division := foldsID{datasetsAndScheme: digestOf([]store.Digest{digestOf(variant.Datasets), digestOf(variant.Validation)})}
	features := digestOf(variant.Features)
	for _, seed := range variant.Seeds {
		if variant.Validation.Scheme == spec.KFold {
			division.seed = seed
		}
		if p.divided[division] == nil {
			folds, err := pool{p.Record.Recordings, members}.folds(variant.Validation, seed)
			if err != nil {
				return variant.Validation.Mistake(err)
			}
			for _, fold := range folds {
				p.divided[division] = append(p.divided[division], len(p.Record.Folds))
				p.Record.Folds = append(p.Record.Folds, fold)
			}
		}
		for _, fold := range p.divided[division] {
			split, err := p.addSplit(splitID{features, fold}, variant.Features)
			if err != nil {
				return err
			}
			task, err := p.addTask(Task{
				Title: fitTitle(p.Record.Spec.Describe(index), seed, p.Record.Folds[fold].Number),
				Fit: &FitTask{
					Version: FitVersion, Split: split, Classes: variant.Labels.Classes,
					Normalize: variant.Normalize, Balance: variant.Balance, Model: variant.Model, Seed: seed,
				},
			})
			if err != nil {
				return err
			}
			p.Record.Fits = append(p.Record.Fits, Fit{Variant: index, Seed: seed, Fold: fold, Task: task})
		}
	}
	return nil
}

func fitTitle(variant string, seed int64, fold int) string {
	return strings.TrimPrefix(fmt.Sprintf("%s, seed %d, fold %d", variant, seed, fold), ", ")
}

// addDatasets returns the recordings that the variant uses.
func (p *planner) addDatasets(ctx context.Context, variant spec.Variant) ([]int, error) {
	var members []int
	for _, dataset := range variant.Datasets {
		if !variant.Validation.Uses(dataset.Name) {
			continue
		}
		id := digestOf(dataset)
		if p.scanned[id].recordings == nil {
			listing, err := dataset.Scan(ctx)
			if setting, ok := errors.AsType[*datasets.SettingError](err); ok {
				return nil, dataset.Mistake(setting.Key, setting.Err)
			} else if err != nil {
				return nil, err
			}
			recordings, err := p.addListing(dataset, listing)
			if err != nil {
				return nil, err
			}
			p.scanned[id] = scannedDataset{recordings, listing.EpochLength}
		}
		if err := variant.CheckSteps(dataset.Name, p.scanned[id].epochLength); err != nil {
			return nil, err
		}
		members = append(members, p.scanned[id].recordings...)
	}
	return members, nil
}

func (p *planner) addListing(dataset spec.Dataset, listing datasets.Listing) (added []int, err error) {
	for _, skipped := range listing.Skipped {
		p.Record.Skipped = append(p.Record.Skipped, Skipped{dataset.Name, skipped})
	}
	for _, found := range listing.Found {
		signals, stages, err := found.Source.Readings()
		if err != nil {
			return nil, err
		}
		recording := Recording{
			ID: digestOf(slices.Concat(signals.Contents, stages.Contents)), Dataset: dataset.Name, Found: found,
			Population: listing.Population, Simulated: dataset.Simulated, data: signals.Data(),
		}
		index := len(p.Record.Recordings)
		if first, seen := p.firstWith[recording.data]; !seen {
			p.firstWith[recording.data] = index
		} else if twin := p.Record.Recordings[first]; twin.String() != recording.String() {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s and %s have the same content and count as two recordings", twin, recording))
		}
		p.Record.Recordings, added = append(p.Record.Recordings, recording), append(added, index)
	}
	return added, nil
}

// skipUnused records the datasets that no variant reads.
func (p *planner) skipUnused() {
	accounted := map[string]bool{}
	for _, recording := range p.Record.Recordings {
		accounted[recording.Dataset] = true
	}
	for _, variant := range p.Record.Spec.Variants {
		for _, dataset := range variant.Datasets {
			if !accounted[dataset.Name] {
				accounted[dataset.Name] = true
				p.Record.Skipped = append(p.Record.Skipped, Skipped{dataset.Name, datasets.Skipped{Reason: "not named in validation.train"}})
			}
		}
	}
}

// addSplit adds the tasks that a fold's fits read, and returns the split's digest.
func (p *planner) addSplit(id splitID, steps []method.Choice) (store.Digest, error) {
	if digest, ok := p.splits[id]; ok {
		return digest, nil
	}
	fold := p.Record.Folds[id.fold]
	for _, recording := range slices.Concat(fold.Train, fold.Test) {
		if err := p.addMember(memberID{id.features, recording}, steps); err != nil {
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
		return Split{Format: store.Format, Features: steps, Train: side(fold.Train), Test: test}
	}
	digest := digestOf(build())
	p.splits[id], p.buildSplit[digest] = digest, build
	return digest, nil
}

func (p *planner) addMember(id memberID, steps []method.Choice) error {
	if _, ok := p.members[id]; ok {
		return nil
	}
	recording := p.Record.Recordings[id.recording]
	tasks := []Task{{Title: "stages of " + recording.String(), Stages: &recording.Source}}
	for _, step := range steps {
		tasks = append(tasks, Task{Title: step.Step + " of " + recording.String(), Features: &FeaturesTask{step, recording.Source}})
	}
	keys := make([]store.Key, len(tasks))
	for i, task := range tasks {
		index, err := p.addTask(task)
		if err != nil {
			return err
		}
		keys[i] = p.Record.Tasks[index].Key
	}
	p.members[id] = Member{Recording: recording.ID, Stages: keys[0], Features: keys[1:]}
	return nil
}

// addTask returns the index of the task, or of an earlier one with its key.
func (p *planner) addTask(task Task) (int, error) {
	key, err := task.Key()
	if err != nil {
		return 0, err
	}
	if _, ok := p.taskIndex[key]; !ok {
		p.taskIndex[key] = len(p.tasks)
		p.tasks = append(p.tasks, task)
		p.Record.Tasks = append(p.Record.Tasks, Result{Phase: task.Phase(), Title: task.Title, Key: key})
	}
	return p.taskIndex[key], nil
}
