package spec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Expectation is some figures that one column of a run's tables should have.
type Expectation struct {
	// Where is the condition as written, and Variants are those that meet it.
	Where    string `json:"where,omitempty"`
	Variants []int  `json:"variants"`
	// Train and Test name datasets. Empty means any.
	Train     string     `json:"train,omitempty"`
	Test      string     `json:"test,omitempty"`
	Over      string     `json:"over"`
	Figures   []Expected `json:"figures"`
	Tolerance float64    `json:"tolerance"`
	Source    string     `json:"source,omitempty"`

	conditions []edit
	node       *config.Node
}

// Expected is one figure, on the scale that results has it.
type Expected struct {
	Metric string  `json:"metric"`
	Value  float64 `json:"value"`
}

// Metrics returns the names of the figures that results has for some classes.
func Metrics(classes ...string) []string {
	names := []string{"accuracy", "balanced_accuracy", "kappa", "macro_f1", "auc"}
	for _, class := range classes {
		names = append(names, "sensitivity_"+class, "precision_"+class, "f1_"+class)
	}
	return names
}

// Metrics returns the names of all figures that a table of the variant can show.
func (v Variant) Metrics() []string {
	names := Metrics(v.Labels.Classes.Names()...)
	if len(v.Labels.Classes) == 2 {
		names = append(names, "balanced_precision")
	}
	if v.Treatment.Events != nil {
		names = append(names, EventMetrics()...)
	}
	return names
}

type expectationKeys struct {
	Where     *config.Node `json:"where"`
	Train     string       `json:"train"`
	Test      string       `json:"test"`
	Over      string       `json:"over" oneof:"subjects,recordings,seeds"`
	Tolerance float64      `json:"tolerance" required:"true" min:"0" help:"how far a measured figure may lie from its expected one"`
	Source    string       `json:"source"`
}

const expectForm = "expect lists figures with their tolerance, as in [{test: lab, kappa: 0.32, tolerance: 0.02}]"

func (g *grid) addExpectations(list *config.Node) error {
	list, err := config.Expand(list, g.getenv)
	if err != nil {
		return err
	}
	for _, item := range list.Elements() {
		written := expectationKeys{Over: "subjects"}
		e, settings := Expectation{node: item}, item
		for _, field := range item.Fields {
			value, err := strconv.ParseFloat(field.Value.Text, 64)
			if config.Index(expectKeys, field.Key) >= 0 || err != nil {
				continue
			}
			if !(value >= -1 && value <= 1) && !strings.HasSuffix(field.Key, "_density") {
				return field.Errorf("%s is %v; write figures as shares, such as 0.83 for 83%%", field.Key, value)
			}
			e.Figures, settings = append(e.Figures, Expected{field.Key, value}), settings.Without(field.Key)
		}
		if len(e.Figures) == 0 {
			return item.Errorf(expectForm)
		}
		if err := config.Decode(settings, "expect", &written); err != nil {
			return err
		}
		if written.Where != nil {
			if e.conditions = written.Where.Fields; written.Where.Kind != config.Map {
				return written.Where.Errorf("where takes keys and values, as in {labels: wake-sleep}")
			}
			e.Where = strings.Trim(written.Where.String(), "{}")
		}
		e.Train, e.Test, e.Over, e.Tolerance, e.Source = written.Train, written.Test, written.Over, written.Tolerance, written.Source
		g.expectations = append(g.expectations, e)
	}
	return nil
}

var expectKeys = []string{"where", "train", "test", "over", "tolerance", "source"}

// meets reports whether a point of the grid has the values that the expectation is for.
func (g *grid) meets(e Expectation, values []string, root *config.Node) bool {
	return !slices.ContainsFunc(e.conditions, func(condition edit) bool {
		if column, err := g.column(condition); err == nil {
			return !SameValue(values[column], condition.Value.String())
		}
		path, err := resolve(root, condition)
		n := root
		for _, key := range path {
			if i, notIndex := strconv.Atoi(key); n != nil && n.Kind == config.List && notIndex == nil {
				n = n.Items[i]
			} else {
				n = n.Get(key)
			}
		}
		return err != nil || n == nil || !SameValue(n.String(), condition.Value.String())
	})
}

// checkExpectations refuses names that the run does not have, unless --set may
// have taken them away.
func (s *Spec) checkExpectations() error {
	for _, e := range s.Expect {
		if len(e.Variants) == 0 {
			if len(s.Overrides) > 0 {
				continue
			}
			return e.node.Errorf("no variant has %s; under where, name values that the spec sets or sweeps", e.Where)
		}
		v := s.Variants[e.Variants[0]]
		for _, figure := range e.Figures {
			if names := v.Metrics(); !slices.Contains(names, figure.Metric) && (len(s.Overrides) == 0 || !strings.Contains(figure.Metric, "_")) {
				return e.node.Nearest(figure.Metric).Errorf("in expect: %w", suggest.Unknown("figure", figure.Metric, append(names, expectKeys...)))
			}
		}
		for key, dataset := range map[string]string{"train": e.Train, "test": e.Test} {
			if names := mapped(v.Datasets, func(d Dataset) string { return d.Name }); dataset != "" && !slices.Contains(names, dataset) && len(s.Overrides) == 0 {
				return e.node.Nearest(key).Errorf("in expect: %w", suggest.Unknown("dataset", dataset, names))
			}
		}
	}
	return nil
}
