package experiments

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/store"
)

// valuesOf returns each person's attribute, as the mean over their recordings.
func (p pool) valuesOf(attribute string) (map[Person]float64, error) {
	sums, counts := map[Person]float64{}, map[Person]float64{}
	for _, i := range p.members {
		value, err := p.all[i].Attributes.Number(attribute)
		if err != nil {
			return nil, fmt.Errorf("in nearest: %s: %w", p.all[i], err)
		}
		sums[p.all[i].Person()] += value
		counts[p.all[i].Person()]++
	}
	for person := range sums {
		sums[person] /= counts[person]
	}
	return sums, nil
}

// nearest returns the recordings of the people whose values are nearest to a
// subject's. A hash of both names breaks a tie, so a newcomer reorders no others.
func (p pool) nearest(count int, values map[Person]float64, subject string, value float64) []int {
	type candidate struct {
		Person
		distance float64
		lot      store.Digest
	}
	var candidates []candidate
	for _, r := range p.people() {
		candidates = append(candidates, candidate{r.Person(), math.Abs(values[r.Person()] - value), store.Sum(fmt.Appendf(nil, "nearest %q %q", subject, r.Subject))})
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.distance, b.distance), bytes.Compare(a.lot[:], b.lot[:]))
	})
	candidates = candidates[:min(count, len(candidates))]
	chosen, _ := p.divide(func(r Recording) bool {
		return slices.ContainsFunc(candidates, func(c candidate) bool { return c.Person == r.Person() })
	})
	return chosen
}

// narrow divides folds so that each test subject has one, which trains on those nearest to them.
func (p pool) narrow(folds []Fold, n spec.Nearest) (narrowed []Fold, err error) {
	values, err := p.valuesOf(n.Attribute)
	for _, fold := range folds {
		train, test := pool{p.all, p.data, fold.Train}, pool{p.all, p.data, fold.Test}
		for _, r := range test.people() {
			own, _ := test.divide(func(other Recording) bool { return other.Person() == r.Person() })
			narrowed = append(narrowed, Fold{Number: fold.Number, Train: train.nearest(n.Subjects, values, r.Subject, values[r.Person()]), Test: own, Narrowed: true})
		}
	}
	return narrowed, err
}

// warnOfFewNeighbours says so if a fold has fewer subjects to train on than were asked for.
func (p *planner) warnOfFewNeighbours(folds []Fold, n *spec.Nearest) {
	if n == nil {
		return
	}
	fewest := n.Subjects
	for _, fold := range folds {
		fewest = min(fewest, len(pool{all: p.Record.Recordings, members: fold.Train}.people()))
	}
	warning := fmt.Sprintf("nearest asks for %d subjects, and a fold has only %d to train on, so it takes all of those", n.Subjects, fewest)
	if fewest < n.Subjects && !slices.Contains(p.Warnings, warning) {
		p.Warnings = append(p.Warnings, warning)
	}
}
