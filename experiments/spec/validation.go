package spec

import (
	"slices"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// The validation schemes.
const (
	CrossDatabase       = "cross-database"
	LeaveOneSubjectOut  = "leave-one-subject-out"
	KFold               = "k-fold"
	LeaveOneDatabaseOut = "leave-one-database-out"
)

const defaultFolds = 5

// Validation says how subjects are split.
type Validation struct {
	Scheme string `json:"scheme" required:"true" oneof:"cross-database,leave-one-subject-out,k-fold,leave-one-database-out" help:"cross-database, leave-one-subject-out, k-fold or leave-one-database-out"`
	// Train names the datasets that models learn from. CrossDatabase trains on
	// each in turn and scores all; the other schemes split these and use no other.
	Train   []string `json:"train"`
	Folds   int      `json:"folds,omitempty" min:"2"` // of KFold
	Nearest *Nearest `json:"nearest,omitempty"`

	node *config.Node
}

// Nearest gives each test subject a model of their own, trained on the subjects most like them.
type Nearest struct {
	Attribute string `json:"attribute" required:"true" help:"a number that each subject has, such as age"`
	Subjects  int    `json:"subjects" required:"true" min:"1" help:"how many to train on"`
}

// Uses reports whether the dataset takes part.
func (v Validation) Uses(dataset string) bool {
	return v.Scheme == CrossDatabase || slices.Contains(v.Train, dataset)
}

// Mistake returns err as a mistake at the line of the validation key.
func (v Validation) Mistake(err error) error { return v.node.Wrap(err) }

func decodeValidation(n *config.Node, all []Dataset) (Validation, error) {
	names := mapped(all, func(d Dataset) string { return d.Name })
	v := Validation{Train: names, node: n}
	if err := config.Decode(n, "validation", &v); err != nil {
		return v, err
	}
	train := n.Nearest("train")
	for i, name := range v.Train {
		if !slices.Contains(names, name) {
			return v, train.Errorf("in train: %w", suggest.Unknown("dataset", name, names))
		}
		if slices.Contains(v.Train[:i], name) {
			return v, train.Errorf("train names %s twice; list it once", name)
		}
	}
	switch {
	case len(v.Train) == 0:
		return v, train.Errorf("train is empty; name a dataset, or remove the key to use all")
	case v.Scheme == LeaveOneDatabaseOut && len(v.Train) < 2:
		return v, train.Errorf("%s needs two datasets or more and has only %s; add one, or remove train to use all", v.Scheme, v.Train[0])
	case v.Scheme != KFold && v.Folds != 0:
		return v, n.Get("folds").Errorf("folds belongs to the scheme %s, not %s; remove it", KFold, v.Scheme)
	case v.Scheme == KFold && v.Folds == 0:
		v.Folds = defaultFolds
	}
	return v, nil
}
