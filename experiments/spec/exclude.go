package spec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// An exclusion drops the points of a grid that meet all its conditions.
type exclusion []condition

// A condition holds where a column has one of some values.
type condition struct {
	column int
	values map[string]bool
}

func (e exclusion) matches(values []string) bool {
	return !slices.ContainsFunc(e, func(c condition) bool { return !c.values[values[c.column]] })
}

func (g *grid) addExclusions(list *config.Node) error {
	list, err := config.Expand(list, g.getenv)
	if err != nil {
		return err
	}
	for _, item := range list.Elements() {
		if len(item.Fields) == 0 {
			return item.Errorf("exclude lists the combinations to leave out, as in [{labels: rem-nrem, model.c: 10}]; a dataset has its own exclude key for recordings")
		}
		e := make(exclusion, len(item.Fields))
		for i, field := range item.Fields {
			if e[i], err = g.newCondition(field); err != nil {
				return err
			}
		}
		g.exclusions = append(g.exclusions, e)
	}
	return nil
}

func (g *grid) newCondition(field config.Field) (condition, error) {
	column, err := g.column(field)
	if err != nil {
		return condition{}, field.Errorf("in exclude: %w", err)
	}
	c, taken := condition{column, map[string]bool{}}, g.valuesOf(column)
	admit := func(wanted *config.Node) (found bool) {
		for _, value := range taken {
			if SameValue(value, wanted.String()) {
				c.values[value], found = true, true
			}
		}
		return found
	}
	// A list is one value if the key takes lists, and otherwise any of its items.
	if admit(field.Value) {
		return c, nil
	}
	for _, wanted := range field.Value.Elements() {
		if !admit(wanted) && !g.narrowed(field) {
			return c, wanted.Errorf("in exclude: %w", suggest.Unknown("value of "+field.Key, wanted.String(), taken))
		}
	}
	return c, nil
}

// column returns the index of the column that a key names, however it is spelled.
func (g *grid) column(key edit) (int, error) {
	columns := g.columns()
	i := slices.IndexFunc(columns, func(column string) bool {
		return g.sameKey(key, edit{Key: column, Value: key.Value}) || strings.EqualFold(key.Key, column)
	})
	if i < 0 {
		return 0, suggest.Unknown("swept key", key.Key, columns)
	}
	return i, nil
}

func (g *grid) valuesOf(column int) (values []string) {
	for _, a := range g.axes {
		if column < len(a.columns) {
			for _, p := range a.points {
				values = append(values, p.values[column])
			}
			break
		}
		column -= len(a.columns)
	}
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// narrowed reports whether --set may have taken away a value that the file excludes.
func (g *grid) narrowed(key edit) bool {
	return slices.ContainsFunc(g.overrides, func(override edit) bool {
		return g.sameKey(override, key) || config.Index([]string{"variants", "sweep", "search"}, topKey(override.Key)) >= 0
	})
}

// SameValue reports whether two values are equal as words or as numbers.
func SameValue(a, b string) bool {
	x, xErr := strconv.ParseFloat(a, 64)
	y, yErr := strconv.ParseFloat(b, 64)
	return strings.EqualFold(a, b) || xErr == nil && yErr == nil && x == y
}
