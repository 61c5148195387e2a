package spec_test

import (
	"encoding/json"
	"path/filepath"
	"testing"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"gopkg.in/yaml.v3"

	_ "github.com/sleepfold/sleepfold/internal/builtin"
)

const validatorScript = `
import json, sys, jsonschema
question = json.load(sys.stdin)
jsonschema.Draft7Validator.check_schema(question["Schema"])
validator = jsonschema.Draft7Validator(question["Schema"])
json.dump([" ".join(error.message for error in validator.iter_errors(spec)) for spec in question["Specs"]], sys.stdout)`

func TestSchemaTakesEveryExampleAndNoMistake(t *testing.T) {
	texts := []string{
		"features: {step: eeg-fractal, pionts: 300}", "model: {step: linear-svm, c: 0}", "model: {step: random-forest, c: 1}", "model: forest", "labels: five-stages",
		"validation: {scheme: k-fold, folds: many}", "datasets: {a: {preset: cgmh}}", "seed: 1", "embedding: {rank: 0}", "labels: {events: [x], overlap: 2}",
	}
	mistakes := len(texts)
	for _, pattern := range []string{"../../examples/*.yaml", "../../examples/*/*.yaml", "../../cli/demos/*.yaml"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			texts = append(texts, string(testenv.Read(t, path)))
		}
	}
	texts = append(texts, `{model: {step: linear-svm, c: "${C}", timeout: 2h}, embedding: {rank: 3}, smooth: hmm, balance: {wake: 4}, select: auc, labels: {deep: N3, other: [W]}}`)
	var question struct {
		Schema json.RawMessage
		Specs  []any
	}
	var err error
	question.Schema, err = spec.Schema()
	testenv.Must(t, err)
	question.Specs = make([]any, len(texts))
	for i, text := range texts {
		testenv.Must(t, yaml.Unmarshal([]byte(text), &question.Specs[i]))
	}
	for i, complaint := range testenv.AskPython[[]string](t, "jsonschema", "python3-jsonschema", validatorScript, question) {
		if (complaint != "") != (i < mistakes) || len(texts) < mistakes+10 {
			t.Errorf("%q of:\n%s", complaint, texts[i])
		}
	}
}
