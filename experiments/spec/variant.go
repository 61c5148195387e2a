package spec

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
)

// Whose mean and SD turn a feature into a z-score.
const (
	NormalizePerRecording = "per-recording"
	NormalizeRobust       = "robust" // the recording's median and interquartile range instead
	NormalizeTraining     = "training"
	NormalizeNone         = "none"
)

// Variant is one point of a sweep. Variants share their slices, so none may be changed.
type Variant struct {
	Values    []string        `json:"values,omitempty"` // of the swept keys
	Datasets  []Dataset       `json:"datasets,omitzero"`
	Labels    Labels          `json:"labels,omitzero"`
	Features  []method.Choice `json:"features,omitzero"`
	Normalize string          `json:"normalize,omitzero"`
	Balance   learn.Balance   `json:"balance,omitzero"`
	// Treatment is nil only where a stored variant has that of the first.
	Treatment  *Treatment    `json:"treatment,omitzero"`
	Model      method.Choice `json:"model,omitzero"`
	Validation Validation    `json:"validation,omitzero"`
	Seeds      []int64       `json:"seeds,omitzero"`

	steps []*config.Node // beside Features
}

// ScalesEachRecording reports whether a recording's own features give its scale.
func (v Variant) ScalesEachRecording() bool {
	return v.Normalize == NormalizePerRecording || v.Normalize == NormalizeRobust
}

// Choices returns the feature steps, any embedding, and the model.
func (v Variant) Choices() []method.Choice {
	if v.Treatment.Embedding != nil {
		return append(slices.Clip(v.Features), *v.Treatment.Embedding, v.Model)
	}
	return append(slices.Clip(v.Features), v.Model)
}

// CheckSteps returns a mistake if a feature step does not suit a dataset's epochs.
func (v Variant) CheckSteps(dataset string, epochLength float64) error {
	for i, choice := range v.Features {
		if _, err := features.Open(choice, epochLength); err != nil {
			return v.steps[i].Errorf("%s on the dataset %s: %w", choice.Step, dataset, err)
		}
	}
	return nil
}

// Dataset is a dataset with its name in the spec and an absolute path.
type Dataset struct {
	Name string `json:"name"`
	datasets.Dataset
	node *config.Node
}

// Mistake returns err as a mistake at the line of one of the dataset's keys.
func (d Dataset) Mistake(key string, err error) error {
	if d.node == nil { // as in a record
		return fmt.Errorf("dataset %s: %w", d.Name, err)
	}
	return d.node.Nearest(key).Errorf("dataset %s: %w", d.Name, err)
}

// Explain gives the line to an error of reading the dataset, if it is a mistake in one of its keys.
func (d Dataset) Explain(err error) error {
	if setting, ok := errors.AsType[*datasets.SettingError](err); ok {
		return d.Mistake(setting.Key, setting.Err)
	}
	return err
}

func decodeDatasets(n *config.Node, dir string) ([]Dataset, error) {
	if len(n.Fields) == 0 {
		return nil, n.Errorf("datasets takes a name for each dataset, as in {lab: {preset: cgmh, path: data}}")
	}
	all := make([]Dataset, len(n.Fields))
	for i, field := range n.Fields {
		d := &all[i]
		d.Name, d.node = field.Key, field.Value
		if err := config.Decode(field.Value, "dataset "+field.Key, &d.Dataset); err != nil {
			return nil, err
		}
		d.Path, d.Beside = absolute(d.Path, dir), dir
		if err := d.Check(); err != nil {
			return nil, d.Explain(err)
		}
	}
	return all, nil
}

func absolute(path, dir string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	switch {
	case blob.IsRemote(path):
		return path
	case filepath.IsAbs(path):
		return filepath.Clean(path)
	}
	return filepath.Join(dir, path)
}
