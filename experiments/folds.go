package experiments

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/store"
)

// Person identifies a subject across datasets.
type Person struct {
	population, dataset, subject string
}

// Person returns who was recorded. Outside a population, a subject's name
// holds only within its dataset.
func (r Recording) Person() Person {
	if r.Population != "" {
		return Person{population: r.Population, subject: r.Subject}
	}
	return Person{dataset: r.Dataset, subject: r.Subject}
}

// pool is the recordings that one variant uses, as indexes into all.
type pool struct {
	all     []Recording
	data    [][]datasets.File // with the signals, beside all
	members []int
}

// folds divides the pool as the scheme says. The seed matters only to k-fold.
func (p pool) folds(v spec.Validation, seed int64) ([]Fold, error) {
	var folds []Fold
	switch v.Scheme {
	case spec.CrossDatabase, spec.LeaveOneDatabaseOut:
		for _, dataset := range v.Train {
			inside, outside := p.divide(func(r Recording) bool { return r.Dataset == dataset })
			if err := p.checkApart(inside, outside); err != nil {
				return nil, err
			}
			fold := Fold{Number: len(folds) + 1, Train: outside, Test: inside}
			if v.Scheme == spec.CrossDatabase {
				fold.Train, fold.Test = inside, p.members
			}
			folds = append(folds, fold)
		}
	default:
		people := p.people()
		count := p.countFolds(v)
		if len(people) < count {
			return nil, fmt.Errorf("%s needs at least %d subjects and has %d; add subjects, or ask for fewer folds or another scheme",
				v.Scheme, count, len(people))
		}
		if v.Scheme == spec.KFold {
			shuffleWithinDatasets(people, seed)
		}
		foldOf := make(map[Person]int, len(people))
		for i, r := range people {
			foldOf[r.Person()] = i % count
		}
		for k := range count {
			test, train := p.divide(func(r Recording) bool { return foldOf[r.Person()] == k })
			if err := p.checkApart(train, test); err != nil {
				return nil, err
			}
			folds = append(folds, Fold{Number: k + 1, Train: train, Test: test})
		}
	}
	if v.Nearest != nil {
		return p.narrow(folds, *v.Nearest)
	}
	return folds, nil
}

// countFits returns the number of fits of one seed.
func (p pool) countFits(v spec.Validation) int {
	switch {
	case v.Nearest == nil:
		return p.countFolds(v)
	case v.Scheme == spec.CrossDatabase:
		return len(v.Train) * len(p.people())
	}
	return len(p.people())
}

func (p pool) countFolds(v spec.Validation) int {
	switch v.Scheme {
	case spec.KFold:
		return v.Folds
	case spec.LeaveOneSubjectOut:
		return max(len(p.people()), 2)
	}
	return len(v.Train)
}

func (p pool) divide(belongs func(Recording) bool) (inside, outside []int) {
	for _, i := range p.members {
		if belongs(p.all[i]) {
			inside = append(inside, i)
		} else {
			outside = append(outside, i)
		}
	}
	return inside, outside
}

// people returns the first recording of each person.
func (p pool) people() []Recording {
	var people []Recording
	seen := map[Person]bool{}
	for _, i := range p.members {
		if r := p.all[i]; !seen[r.Person()] {
			seen[r.Person()], people = true, append(people, r)
		}
	}
	return people
}

// shuffleWithinDatasets keeps each dataset's people together, so that dealing
// them out gives every fold its share of each. The order is that of a hash,
// which no release of a random number generator can change.
func shuffleWithinDatasets(people []Recording, seed int64) {
	ranks := make(map[string]store.Digest, len(people))
	for _, r := range people {
		ranks[r.Subject] = store.Sum(fmt.Appendf(nil, "k-fold %d %s", seed, r.Subject))
	}
	slices.SortFunc(people, func(a, b Recording) int {
		first, second := ranks[a.Subject], ranks[b.Subject]
		return cmp.Or(cmp.Compare(a.Dataset, b.Dataset), bytes.Compare(first[:], second[:]))
	})
}

// checkApart refuses two sides that share a person or a signal file's content.
func (p pool) checkApart(one, other []int) error {
	byPerson, byData := make(map[Person]int, len(one)), make(map[store.Digest]int, len(one))
	for _, i := range one {
		byPerson[p.all[i].Person()] = i
		for _, file := range p.data[i] {
			byData[file.Content] = i
		}
	}
	for _, j := range other {
		b := p.all[j]
		for _, file := range p.data[j] {
			if i, shared := byData[file.Content]; shared {
				twin := p.data[i][slices.IndexFunc(p.data[i], func(f datasets.File) bool { return f.Content == file.Content })]
				return fmt.Errorf("leakage: %s and %s have the same file content (%s and %s) and would be on both sides of a split; "+
					"remove one, or list it under its dataset's exclude key", p.all[i], b, p.all[i].Source.Origin.Locate(twin.Name), b.Source.Origin.Locate(file.Name))
			}
		}
		if i, shared := byPerson[b.Person()]; shared {
			return fmt.Errorf("leakage: subject %s would be on both sides of a split, as %s and %s; list one under its dataset's exclude key, "+
				"or give the datasets different population keys if these are two people", b.Subject, p.all[i], b)
		}
	}
	return nil
}

// checkDistinct refuses the same files read in two ways, which a fit could not tell apart.
func (p pool) checkDistinct() error {
	byID := make(map[store.Digest]Recording, len(p.members))
	for _, i := range p.members {
		b := p.all[i]
		if a, seen := byID[b.ID]; seen && a.Source.Digest() != b.Source.Digest() {
			return fmt.Errorf("%s and %s are the same files read in two ways; keep one dataset, and sweep the key in which they differ", a, b)
		}
		byID[b.ID] = b
	}
	return nil
}
