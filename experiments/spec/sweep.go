package spec

import (
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
)

// maxFits bounds variants times seeds, so that a slip in a sweep is refused
// before it fills the memory.
const maxFits = 1_000_000

// grid is a spec with its overrides made and its sweep taken out.
type grid struct {
	base *config.Node
	axes []config.Field // each value is a list
	// inner are the overrides below a swept key, which each of its values gets anew.
	inner  []edit
	getenv func(string) string
}

func newGrid(root *config.Node, overrides []edit, getenv func(string) string) (*grid, error) {
	root = spellOut(root)
	for _, override := range overrides {
		edited, err := set(root, override)
		if err != nil {
			return nil, err
		}
		root = spellOut(edited)
	}
	g := &grid{base: root.Without("sweep"), getenv: getenv}
	sweep := root.Get("sweep")
	if sweep == nil || sweep.Kind == config.Null {
		return g, nil
	}
	if sweep.Kind != config.Map {
		return nil, sweep.Errorf("sweep takes keys with lists of values, as in {model.c: [0.1, 1]}")
	}

	size := 1
	for _, axis := range sweep.Fields {
		for _, override := range overrides {
			if g.sameKey(override, axis) {
				axis.Value = &config.Node{Position: override.Position, Kind: config.List, Items: []*config.Node{override.Value}}
			} else if strings.HasPrefix(brackets.Replace(override.Key), brackets.Replace(axis.Key)+".") {
				g.inner = append(g.inner, override)
			}
		}
		if err := g.checkAxis(axis); err != nil {
			return nil, err
		}
		if size *= len(axis.Value.Items); size > maxFits {
			return nil, axis.Errorf("the sweep has over %d variants; split the experiment", maxFits)
		}
		g.axes = append(g.axes, axis)
	}
	return g, nil
}

// sameKey reports whether two edits, however spelled, set the same key.
func (g *grid) sameKey(a, b edit) bool {
	first, firstErr := resolve(g.base, a)
	second, secondErr := resolve(g.base, b)
	return a.Key == b.Key || firstErr == nil && secondErr == nil && slices.Equal(first, second)
}

func (g *grid) checkAxis(axis config.Field) error {
	if top, _, _ := strings.Cut(axis.Key, "."); slices.Contains([]string{"version", "name", "sweep"}, top) {
		return axis.Errorf("%s holds for the whole run and cannot be swept; set it at the top level", top)
	}
	if len(axis.Value.Items) == 0 {
		return axis.Errorf("sweep needs a list of values for %s, as in model.c: [0.1, 1]", axis.Key)
	}
	for _, other := range g.axes {
		if g.sameKey(axis, other) {
			return axis.Errorf("%s is the same key as %s; keep one of the two", axis.Key, other.Key)
		}
	}
	seen := map[string]bool{}
	for _, value := range axis.Value.Items {
		if seen[value.String()] {
			return value.Errorf("%s has the value %s twice; list it once", axis.Key, value)
		}
		seen[value.String()] = true
	}
	return nil
}

func (g *grid) keys() []string {
	return mapped(g.axes, func(axis config.Field) string { return axis.Key })
}

// each visits every point of the grid, with its values and its whole spec.
// Variables are expanded last, so one that an edit replaces need not be set.
func (g *grid) each(visit func(values []string, root *config.Node) error) error {
	size := 1
	for _, axis := range g.axes {
		size *= len(axis.Value.Items)
	}
	for point := range size {
		edits, values := slices.Clone(g.axes), make([]string, len(g.axes))
		for i, rest := len(edits)-1, point; i >= 0; i-- {
			items := edits[i].Value.Items
			edits[i].Value, rest = items[rest%len(items)], rest/len(items)
			value, err := config.Expand(edits[i].Value, g.getenv)
			if err != nil {
				return err
			}
			values[i] = value.String()
		}
		// Outer keys first, or "model" would undo "model.c".
		slices.SortStableFunc(edits, func(a, b edit) int { return len(a.Key) - len(b.Key) })

		root := g.base
		for _, e := range append(edits, g.inner...) {
			edited, err := set(root, e)
			if err != nil {
				return err
			}
			root = spellOut(edited)
		}
		root, err := config.Expand(root, g.getenv)
		if err != nil {
			return err
		}
		if err := visit(values, root); err != nil {
			return err
		}
	}
	return nil
}
