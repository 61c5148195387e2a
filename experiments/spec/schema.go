package spec

import (
	"encoding/json"
	"reflect"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
)

// Schema returns a JSON Schema of specs, with the methods that are registered.
// It gives editors completion. Only [Load] knows every rule.
func Schema() ([]byte, error) {
	none, number := config.Words("none"), config.SchemaOf(0.0)
	shorthand := func(key string, s *config.Schema) *config.Schema { return config.Either(s.Properties[key], s) }
	dataset, expectation := config.SchemaOf(datasets.Dataset{}), config.SchemaOf(expectationKeys{Over: "subjects"})
	dataset.Properties["preset"].AnyOf, expectation.Others = config.Words(datasets.Presets()...).AnyOf, number
	bound := config.SchemaOfKeys(config.Keys(reflect.ValueOf(Bound{}))[1:])
	stages := config.ListOf(config.Words(mapped(scoredStages, datasets.Stage.String)...))
	diffusion, _ := learn.Embedders.Lookup(defaultEmbedding) // a program without it offers no such form
	embedding := config.Either(none, choiceSchema(learn.Embedders))
	if diffusion.New != nil {
		embedding.AnyOf = append(embedding.AnyOf, parameterSchema(diffusion))
	}

	root := config.SchemaOf(document{Version: Version, Normalize: NormalizePerRecording})
	root.Draft, root.Description = "http://json-schema.org/draft-07/schema#", "A Sleepfold experiment"
	for key, schema := range map[string]*config.Schema{
		"datasets":     config.MapOf(dataset),
		"labels":       config.Either(config.Words(mapped(labelSets, func(l Labels) string { return l.Name })...), config.SchemaOf(eventKeys{}), config.MapOf(stages)),
		"features":     config.ListOf(choiceSchema(features.Steps)),
		"trim_wake":    config.Either(none, number),
		"embedding":    embedding,
		"context":      config.Either(none, config.SchemaOf(learn.Context{})),
		"train_filter": config.Either(none, config.MapOf(bound)),
		"smooth":       shorthand("method", config.SchemaOf(learn.DefaultSmoothing)),
		"balance":      config.Either(shorthand("method", config.SchemaOf(balanceKeys{})), config.MapOf(number)),
		"model":        choiceSchema(learn.Learners),
		"validation":   shorthand("scheme", config.SchemaOf(Validation{})),
		"seeds":        config.SchemaOf([]string{}),
		"variants":     config.MapOf(&config.Schema{Type: []string{"object", "null"}}),
		"sweep":        config.MapOf(&config.Schema{Type: []string{"array"}}),
		"select":       shorthand("metric", config.SchemaOf(Selection{})),
		"max_fits":     number,
		"expect":       config.ListOf(expectation),
	} {
		own := *schema
		own.Description = root.Properties[key].Description
		root.Properties[key] = &own
	}
	// A sweep or the variants may give any of the others.
	root.Required = nil
	return json.MarshalIndent(root, "", "  ")
}

func parameterSchema[T any](d method.Definition[T]) *config.Schema {
	return config.SchemaOfKeys(slices.Concat(config.Keys(reflect.ValueOf(d.New())), config.Keys(reflect.ValueOf(d.Limits))))
}

// choiceSchema takes a method's name, or its name under step with its parameters.
func choiceSchema[T any](registry *method.Registry[T]) *config.Schema {
	names := config.Words(registry.Names()...)
	long := &config.Schema{Type: []string{"object"}, Required: []string{"step"}, Properties: map[string]*config.Schema{"step": names}}
	for _, d := range registry.All() {
		step, parameters := &config.Schema{Enum: []string{d.Name}, Description: d.Summary}, parameterSchema(d)
		parameters.Properties["step"] = step
		long.AllOf = append(long.AllOf, &config.Schema{If: &config.Schema{Required: []string{"step"}, Properties: map[string]*config.Schema{"step": step}}, Then: parameters})
	}
	return config.Either(names, long)
}
