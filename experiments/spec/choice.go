package spec

import (
	"encoding/json"
	"reflect"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/method"
)

// Choose resolves one method outside a spec. Each override is PARAMETER=VALUE.
func Choose[T any](registry *method.Registry[T], name string, overrides []string, scripts *Scripts) (method.Choice, error) {
	edits, err := parseOverrides(overrides)
	if err != nil {
		return method.Choice{}, err
	}
	n := wrap("step", &config.Node{Position: config.Position{Source: "STEP"}, Kind: config.Scalar, Text: name})
	for _, edit := range edits {
		if n, err = set(n, edit); err != nil {
			return method.Choice{}, err
		}
	}
	return choose(registry, n, scripts)
}

// choose resolves {step: NAME, PARAMETER: VALUE, …}.
func choose[T any](registry *method.Registry[T], n *config.Node, scripts *Scripts) (method.Choice, error) {
	step := n.Get("step")
	if step == nil || step.Kind != config.Scalar {
		return method.Choice{}, n.Errorf("%s names no step; write {step: NAME}, with a name from \"sleepfold steps\"", n)
	}
	definition, err := registry.Lookup(step.Text)
	if err != nil {
		return method.Choice{}, step.Wrap(err)
	}
	choice, params := method.Choice{Step: definition.Name, Version: definition.Version, Limits: definition.Limits}, definition.New()
	keys := append(config.Keys(reflect.ValueOf(params)), config.Keys(reflect.ValueOf(&choice.Limits))...)
	if err := config.DecodeKeys(n.Without("step"), definition.Name, keys); err != nil {
		return method.Choice{}, err
	}
	if checked, ok := any(params).(interface{ Validate() error }); ok {
		err = checked.Validate()
	}
	if external, ok := any(params).(method.External); ok && err == nil {
		choice.Command = true
		choice.Scripts, err = scripts.attach(external)
	}
	if err != nil {
		return method.Choice{}, n.Errorf("%s: %w", definition.Name, err)
	}
	choice.Params, err = json.Marshal(params)
	return choice, err
}
