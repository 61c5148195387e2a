package spec

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
)

// Treatment is what a fit does beyond scaling and balancing. The zero value is nothing.
type Treatment struct {
	// KeepMissing keeps an epoch that only some steps dropped, with their features missing.
	KeepMissing bool `json:"keep_missing,omitempty"`
	// TrimWake is the minutes to keep before the first epoch of sleep and after the last.
	TrimWake    *float64         `json:"trim_wake,omitempty"`
	Embedding   *method.Choice   `json:"embedding,omitempty"`
	Context     *learn.Context   `json:"context,omitempty"`
	TrainFilter []Bound          `json:"train_filter,omitempty"`
	Smooth      *learn.Smoothing `json:"smooth,omitempty"`
	// Events is set if the labels are of events.
	Events *Events `json:"events,omitempty"`
}

// Bound is the range, with its ends, in which a feature must lie as its step gave it.
type Bound struct {
	Feature string   `json:"feature"`
	Min     *float64 `json:"min,omitempty"`
	Max     *float64 `json:"max,omitempty"`
}

// Admits reports whether a value lies within the bound, which a missing one does not.
func (b Bound) Admits(v float64) bool {
	return !math.IsNaN(v) && (b.Min == nil || v >= *b.Min) && (b.Max == nil || v <= *b.Max)
}

func (b Bound) String() string {
	switch {
	case b.Max == nil:
		return fmt.Sprintf("%s of at least %g", b.Feature, *b.Min)
	case b.Min == nil:
		return fmt.Sprintf("%s of at most %g", b.Feature, *b.Max)
	}
	return fmt.Sprintf("%s from %g to %g", b.Feature, *b.Min, *b.Max)
}

// none reports whether an optional section is left out, or switched off as a sweep would.
func none(n *config.Node) bool {
	return n == nil || n.Kind == config.Scalar && SameValue(n.Text, "none")
}

func (doc document) treatment(root *config.Node, model method.Choice) (t Treatment, err error) {
	definition, _ := learn.Learners.Lookup(model.Step) // the model has been chosen
	if t.Embedding, err = decodeEmbedding(doc.Embedding, definition.New()); err != nil {
		return t, err
	}
	if !none(doc.TrimWake) {
		if config.Decode(doc.TrimWake, "trim_wake", &t.TrimWake) != nil || *t.TrimWake < 0 || *t.TrimWake > 1e5 {
			return t, doc.TrimWake.Errorf("trim_wake is %s; write the minutes to keep on each side of sleep, such as 30, or none", doc.TrimWake)
		}
	}
	if t.KeepMissing = doc.Missing == "keep"; t.KeepMissing {
		if t.Embedding != nil {
			return t, root.Nearest("missing").Errorf("an embedding cannot take missing values; use missing: drop")
		}
		if _, tolerant := definition.New().(learn.Tolerant); !tolerant {
			return t, root.Nearest("missing").Errorf("%s cannot take missing values; use missing: drop, or a model such as boosted-trees", model.Step)
		}
	}
	if !none(doc.Context) {
		if err := config.Decode(doc.Context, "context", &t.Context); err != nil {
			return t, err
		}
		if !t.Context.Adds() {
			return t, doc.Context.Errorf("this context adds nothing; give it neighbours, means, sds, past, future, unscaled or time")
		}
		if t.Context.Unscaled && t.Embedding != nil {
			return t, doc.Context.Errorf("the coordinates of an embedding are not scaled, so unscaled adds nothing; remove it")
		}
		for _, list := range [][]int{t.Context.Neighbours, t.Context.Means, t.Context.SDs, t.Context.Past, t.Context.Future} {
			if slices.Contains(list, 0) || len(slices.Compact(slices.Sorted(slices.Values(list)))) < len(list) {
				return t, doc.Context.Errorf("in context, %v has a 0 or a number twice; list each once", list)
			}
		}
	}
	if doc.Smooth != nil {
		if t.Smooth = new(learn.DefaultSmoothing); doc.Smooth.Kind != config.Null {
			err = config.Decode(doc.Smooth, "smooth", t.Smooth)
		}
		if t.Smooth.Method == "none" {
			t.Smooth = nil
		}
	}
	if !none(doc.TrainFilter) && err == nil {
		t.TrainFilter, err = decodeBounds(doc.TrainFilter)
	}
	return t, err
}

const defaultEmbedding = "diffusion"

// decodeEmbedding gives the model's own embedding where the spec is silent. Parameters without a step are those of diffusion.
func decodeEmbedding(n *config.Node, model learn.Learner) (*method.Choice, error) {
	name := &config.Node{Kind: config.Scalar, Text: defaultEmbedding}
	switch embedded, ok := model.(learn.Embedded); {
	case n == nil && ok:
		n, name.Text = wrap("step", name), embedded.Embedding()
	case none(n):
		return nil, nil
	case n.Kind == config.Map && n.Get("step") == nil:
		n = &config.Node{Position: n.Position, Kind: config.Map, Fields: slices.Concat(wrap("step", name).Fields, n.Fields)}
	case n.Kind == config.Map && none(n.Get("step")):
		return nil, nil
	}
	choice, err := choose(learn.Embedders, n, nil)
	return &choice, err
}

func decodeBounds(n *config.Node) (bounds []Bound, err error) {
	const form = "train_filter gives features their ranges, as in {quality: {min: 0.25}}, or is none"
	if len(n.Fields) == 0 {
		return nil, n.Errorf(form)
	}
	for _, field := range n.Fields {
		b := Bound{Feature: field.Key}
		if len(field.Value.Fields) == 0 {
			return nil, field.Errorf(form)
		}
		if err := config.DecodeKeys(field.Value, field.Key, config.Keys(reflect.ValueOf(&b))[1:]); err != nil {
			return nil, err
		}
		if b.Min != nil && b.Max != nil && *b.Min > *b.Max {
			return nil, field.Errorf("min is above max, so no epoch would be left to train on; swap them")
		}
		bounds = append(bounds, b)
	}
	return bounds, nil
}
