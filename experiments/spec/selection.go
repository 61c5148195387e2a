package spec

import (
	"slices"

	"github.com/sleepfold/sleepfold/internal/config"
)

const defaultInnerFolds = 3

// Selection says how to pick a variant for each fold, from that fold's
// training subjects alone.
type Selection struct {
	Metric string `json:"metric" oneof:"kappa,accuracy,balanced_accuracy,macro_f1,auc"`
	Folds  int    `json:"folds" min:"2"` // inner ones
	// Among are the swept keys to pick values for. The others keep a table for each value.
	Among []string `json:"among"`

	node *config.Node
}

// Mistake returns err as a mistake at the line of the select key.
func (s *Selection) Mistake(err error) error { return s.node.Wrap(err) }

// taskKeys say what is being measured, so that scores under two values of one
// are not rivals.
var taskKeys = []string{"datasets", "labels", "validation", "seeds"}

func definesTask(key string) bool { return config.Index(taskKeys, topKey(key)) >= 0 }

// Rivalry returns the swept keys whose values a reader can rank by their test
// scores: those that take several, leave the task as it is, and are not selected.
func (s *Spec) Rivalry() (keys []string) {
	for k, key := range s.Swept {
		varies := slices.ContainsFunc(s.Variants, func(v Variant) bool { return v.Values[k] != s.Variants[0].Values[k] })
		if varies && !definesTask(key) && (s.Select == nil || !slices.Contains(s.Select.Among, key)) {
			keys = append(keys, key)
		}
	}
	return keys
}

func (g *grid) decodeSelection() (*Selection, error) {
	n := g.base.Get("select")
	if n == nil || n.Kind == config.Null {
		return nil, nil
	}
	s := &Selection{Metric: "kappa", Folds: defaultInnerFolds, node: n}
	if err := decodeExpanded(n, "select", g.getenv, s); err != nil {
		return nil, err
	}
	columns := g.columns()
	for i, key := range s.Among {
		column, err := g.column(edit{Key: key, Value: n})
		if err != nil {
			return nil, n.Nearest("among").Errorf("in among: %w", err)
		}
		if s.Among[i] = columns[column]; definesTask(key) {
			return nil, n.Nearest("among").Errorf("%s changes what is scored, so its values cannot compete; remove it from among", key)
		}
	}
	if s.Among == nil {
		s.Among = slices.DeleteFunc(columns, definesTask)
	}
	if len(s.Among) == 0 {
		return nil, n.Errorf("select has nothing to pick from; add variants, sweep or search, or remove select")
	}
	return s, nil
}
