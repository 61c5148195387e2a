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
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/store"
)

// planner expands a spec into a plan. Variants mostly share their data, folds
// and features, so it remembers each under the digest of what decides it.
type planner struct {
	*Plan
	reader     *datasets.Reader
	fitVersion int
	data       [][]datasets.File // with the signals, beside Record.Recordings
	scanned    map[store.Digest]scannedDataset
	pools      map[store.Digest]pool // by division
	divided    map[foldsID][]int     // indexes into Record.Folds
	inner      map[innerID][]int     // likewise
	members    map[memberID]Member
	splitOf    map[splitID]store.Digest
	taskIndex  map[store.Key]int
	firstWith  map[store.Digest]int // recording with some signal file
}

type (
	scannedDataset struct {
		recordings  []int
		epochLength float64
	}
	foldsID struct {
		division store.Digest
		seed     int64
	}
	memberID struct {
		features  store.Digest
		recording int
	}
	splitID struct {
		features store.Digest
		fold     int
		embedded bool // with both sides as one
	}
	// plannedSplit builds a split when needed rather than keeping it: leaving
	// one out makes as many splits as subjects, each naming them all.
	plannedSplit struct {
		build   func() Split
		seconds float64 // of its recordings
	}
)

func newPlanner(plan *Plan, reader *datasets.Reader) *planner {
	return &planner{
		Plan: plan, reader: reader, fitVersion: FitVersion, scanned: map[store.Digest]scannedDataset{}, pools: map[store.Digest]pool{},
		divided: map[foldsID][]int{}, inner: map[innerID][]int{}, members: map[memberID]Member{},
		splitOf: map[splitID]store.Digest{}, firstWith: map[store.Digest]int{},
	}
}

// addAll finds all recordings and counts the fits before it makes a single task.
func (p *planner) addAll(ctx context.Context) error {
	settings, fits, err := p.survey(ctx)
	if err != nil {
		return err
	}
	p.skipUnused()
	p.taskIndex, p.Record.Fits = make(map[store.Key]int, fits), make([]Fit, 0, fits)
	room := fits + 2*len(p.Record.Recordings)
	p.tasks, p.Record.Tasks = make([]Task, 0, room), make([]Result, 0, room)
	for i, variant := range p.Record.Spec.Variants {
		if err := errors.Join(ctx.Err(), p.addVariant(i, variant, settings[i])); err != nil {
			return err
		}
	}
	for i := 0; p.Record.Spec.Final && i < len(settings); i++ {
		if err := p.addFinal(i, settings[i]); err != nil {
			return err
		}
	}
	if p.Record.Spec.Select != nil {
		return p.addContests(ctx, settings)
	}
	return nil
}

// survey returns each variant's setting and the number of outer fits.
func (p *planner) survey(ctx context.Context) (settings []setting, fits int, err error) {
	var hasher settingHasher
	experiment, folds := &p.Record.Spec, map[setting]int{}
	for _, variant := range experiment.Variants {
		s := hasher.of(variant)
		if folds[s] == 0 {
			members, err := p.addDatasets(ctx, variant)
			if err != nil {
				return nil, 0, err
			}
			p.pools[s.division] = pool{p.Record.Recordings, p.data, members}
			folds[s] = p.pools[s.division].countFits(variant.Validation)
		}
		settings, fits = append(settings, s), fits+len(variant.Seeds)*folds[s]
	}
	account, total := "variants × seeds × folds", fits
	if experiment.Final {
		total += len(settings)
	}
	if experiment.Select != nil {
		account, total = account+", with the inner folds of select,", total*(1+experiment.Select.Folds)
	}
	if err := experiment.Limit.Check(total, account); err != nil {
		return nil, 0, experiment.Variants[0].Validation.Mistake(err)
	}
	return settings, fits, nil
}

func (p *planner) addVariant(index int, variant spec.Variant, s setting) error {
	id := foldsID{division: s.division}
	for _, seed := range variant.Seeds {
		if variant.Validation.Scheme == spec.KFold {
			id.seed = seed
		}
		if p.divided[id] == nil {
			folds, err := p.pools[s.division].folds(variant.Validation, seed)
			if err == nil && seed == variant.Seeds[0] {
				err = p.pools[s.division].checkDistinct()
			}
			if err != nil {
				return variant.Validation.Mistake(err)
			}
			p.divided[id] = p.addFolds(folds)
			p.warnOfFewNeighbours(folds, variant.Validation.Nearest)
		}
		for _, fold := range p.divided[id] {
			fit := Fit{Variant: index, Seed: seed, Fold: fold}
			var err error
			if fit.Task, err = p.addFit(p.title(fit), variant, s, seed, fold); err != nil {
				return err
			}
			fit.Embedded = p.tasks[fit.Task].Fit.Embedded
			p.Record.Fits = append(p.Record.Fits, fit)
		}
	}
	return nil
}

// addFinal adds a fit on all of a variant's recordings, under its first seed.
func (p *planner) addFinal(index int, s setting) (err error) {
	variant, id := p.Record.Spec.Variants[index], foldsID{s.division, -1}
	if p.divided[id] == nil {
		p.divided[id] = p.addFolds([]Fold{{Train: p.pools[s.division].members, Test: []int{}}})
	}
	fit := Fit{Variant: index, Seed: variant.Seeds[0], Fold: p.divided[id][0]}
	if fit.Task, err = p.addFit(p.title(fit), variant, s, fit.Seed, fit.Fold); err != nil {
		return err
	}
	fit.Embedded = p.tasks[fit.Task].Fit.Embedded
	p.Record.Finals = append(p.Record.Finals, fit)
	return nil
}

func (p *planner) addFolds(folds []Fold) (indexes []int) {
	for _, fold := range folds {
		indexes, p.Record.Folds = append(indexes, len(p.Record.Folds)), append(p.Record.Folds, fold)
	}
	return indexes
}

func (p *planner) title(fit Fit) string {
	part := p.Record.Folds[fit.Fold].name(p.Record.Recordings)
	return strings.TrimPrefix(fmt.Sprintf("%s, seed %d, %s", p.Record.Spec.Describe(fit.Variant), fit.Seed, part), ", ")
}

// addFit adds a fit with the tasks that it reads, and returns its task's index.
func (p *planner) addFit(title string, variant spec.Variant, s setting, seed int64, fold int) (_ int, err error) {
	task, id := fitTask(p.fitVersion, variant, seed), splitID{features: s.features, fold: fold}
	if task.Split, err = p.addSplit(id, variant, p.Record.Folds[fold]); err == nil && task.Embedding != nil {
		task.Embedded, err = p.addEmbedding(id, variant)
	}
	if err != nil {
		return 0, err
	}
	return p.addTask(Task{Title: title, Fit: &task}), nil
}

func (p *planner) addSplit(id splitID, variant spec.Variant, fold Fold) (store.Digest, error) {
	if digest, ok := p.splitOf[id]; ok {
		return digest, nil
	}
	var planned plannedSplit
	steps, members := slices.Clone(variant.Features), p.members
	for i, step := range steps {
		steps[i] = step.Keyed()
	}
	for _, recording := range slices.Concat(fold.Train, fold.Test) {
		if err := p.addMember(memberID{id.features, recording}, variant); err != nil {
			return store.Digest{}, err
		}
		planned.seconds += p.Record.Recordings[recording].Duration
	}
	side := func(recordings []int) []Member {
		listed := make([]Member, len(recordings))
		for i, recording := range recordings {
			listed[i] = members[memberID{id.features, recording}]
		}
		slices.SortFunc(listed, func(a, b Member) int { return bytes.Compare(a.Recording[:], b.Recording[:]) })
		return listed
	}
	planned.build = func() Split {
		test := slices.CompactFunc(side(fold.Test), func(a, b Member) bool { return a.Recording == b.Recording })
		return Split{Format: store.Format, Features: steps, Train: side(fold.Train), Test: test}
	}
	digest := store.SumJSON(planned.build())
	p.splitOf[id], p.splits[digest] = digest, planned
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
			return variant.Datasets[max(dataset, 0)].Mistake("channels", fmt.Errorf("%s: %w", title, err))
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
