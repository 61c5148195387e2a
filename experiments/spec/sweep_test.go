package spec_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// points returns each variant's values, with the c and normalisation that they led to.
func points(t *testing.T, s *spec.Spec) (points []string) {
	for _, v := range s.Variants {
		var params struct{ C float64 }
		testenv.Must(t, json.Unmarshal(v.Model.Params, &params))
		points = append(points, fmt.Sprint(v.Values, params.C, " ", v.Normalize))
	}
	return points
}

func TestNamedVariantsAndExclusions(t *testing.T) {
	const named = "variants:\n  plain:\n  raw: {normalize: none}\nsweep: {model.c: [1, 2, 3]}\n"
	for _, test := range []struct {
		text      string
		overrides []string
		want      string
	}{
		{"variants: {a: {model.c: 2}, b: {model: {step: linear-svm, c: 3}, normalize: none}}", nil, "[a] 2 per-recording; [b] 3 none"},
		{"variants: {a: {model.c: 2}, b: {model: linear-svm}}", []string{"model.c=7"}, "[a] 7 per-recording; [b] 7 per-recording"},
		{"variants: {a: {}, b: {}}", []string{"variants.a=null", "variants.b.model.c=4"}, "[b] 4 per-recording"},
		{named + "exclude: [{variant: raw, model.c: [1.0, 3]}, {model.c: 2, variant: plain}]", nil, "[plain 1] 1 per-recording; [plain 3] 3 per-recording; [raw 2] 2 none"},
		{named + "exclude: {variant: plain, model.c: 1}", []string{"model.c=2"}, "[plain 2] 2 per-recording; [raw 2] 2 none"},
		{"sweep: {model.c: [-1, 1]}\nexclude: {model.c: -1}", nil, "[1] 1 per-recording"},
		{"sweep: {seeds: [[1, 2], 1]}\nexclude: {seeds: [1, 2]}", nil, "[1] 1 per-recording"},
	} {
		if got := strings.Join(points(t, mustLoad(t, minimal+test.text, test.overrides...)), "; "); got != test.want {
			t.Errorf("%q with %q:\n got %q\nwant %q", test.text, test.overrides, got, test.want)
		}
	}
}

func column(s *spec.Spec, k int) (values []string) {
	for _, v := range s.Variants {
		values = append(values, v.Values[k])
	}
	return values
}

func TestSearchIsSeededAndGrowsWithoutChange(t *testing.T) {
	const search = minimal + "search: {trials: 5, model.c: {log-uniform: [0.001, 1000]}}"
	five := column(mustLoad(t, search), 0)
	for override, same := range map[string]bool{"search.trials=9": true, "search.features.lag={integer: [1, 2]}": true, "search.seed=2": false} {
		if got := column(mustLoad(t, search, override), 0)[:5]; slices.Equal(got, five) != same {
			t.Errorf("%s: %v after %v", override, got, five)
		}
	}
	// From Python: exp of the range's logs, mixed by the top 53 bits of sha256(b"search 1 0 model.c").
	if five[0] != "653.289" {
		t.Errorf("the first draw is %s, so stored searches would be computed anew", five[0])
	}
	if fixed := points(t, mustLoad(t, search, "model.c=3")); len(fixed) != 1 {
		t.Errorf("equal trials are kept: %q", fixed)
	}
}

// The Kolmogorov-Smirnov distance of 2,000 sound draws is under 0.044 in 999 cases of 1,000.
func TestSearchFollowsItsDistributions(t *testing.T) {
	s := mustLoad(t, minimal+`search:
  trials: 2000
  model.c: {log-uniform: [0.01, 100]}
  features.max_gap: {uniform: [2, 10]}
  features.lag: {integer: [1, 4]}
  features.window: [5, 6]`)
	for k, cdf := range []func(float64) float64{
		func(v float64) float64 { return (math.Log10(v) + 2) / 4 },
		func(v float64) float64 { return (v - 2) / 8 },
		func(v float64) float64 { return v / 4 },
		func(v float64) float64 { return (v - 4) / 2 },
	} {
		var draws []float64
		for _, text := range column(s, k) {
			draw, err := strconv.ParseFloat(text, 64)
			testenv.Must(t, err)
			draws = append(draws, draw)
		}
		slices.Sort(draws)
		for i, draw := range draws {
			last := i == len(draws)-1 || draws[i+1] > draw
			if p := cdf(draw); p < 0 || p > 1 || last && math.Abs(p-float64(i+1)/2000) > 0.044 {
				t.Fatalf("%s: %d of 2000 are at most %v", s.Swept[k], i+1, draw)
			}
		}
	}
}

func TestMistakesInSweeps(t *testing.T) {
	const sweep = "sweep: {model.c: [1, 2], labels: [wake-sleep, rem-nrem]}\n"
	var huge strings.Builder
	for i := range 30 {
		fmt.Fprintf(&huge, "\n  key%d: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]", i)
	}
	for text, want := range map[string]string{
		"variants: [a, b]":                                          ":9: variants gives each name",
		"variants: {a: {model.cc: 1}}":                              `did you mean "c"`,
		"variants: {a: {name: x}}":                                  "cannot be swept",
		"variants: {a: {model.c: 1}}\n" + sweep:                     ":10: model.c is the same key as model.c (",
		"serch: {}":                                                 `did you mean "search"`,
		"search: {model.c: [1]}":                                    "search takes trials",
		"search: {trials: 0, model.c: [1]}":                         "trials must be at least 1",
		"search: {trials: 9999999999, model.c: [1]}":                "over the limit",
		"search: {trials: 1, model.c: 1}":                           "a list to choose from, or a range",
		"search: {trials: 1, model.c: {loguniform: [1, 2]}}":        `did you mean "log-uniform"`,
		"search: {trials: 1, model.c: {uniform: [2, 1]}}":           "LOW below HIGH",
		"search: {trials: 1, model.c: {log-uniform: [0, 1]}}":       "must lie above 0",
		"search: {trials: 1, features.lag: {integer: [1, 2.5]}}":    "whole numbers",
		sweep + "exclude: [slp01a]":                                 "a dataset has its own exclude key",
		sweep + "exclude: {model.cc: 1}":                            `did you mean "model.c"`,
		sweep + "exclude: {labels: rem-nrme}":                       `did you mean "rem-nrem"`,
		sweep + "exclude: {model.c: [1, 2]}":                        "leaves none of the 4 variants",
		"expect: {kappa: 0.3}":                                      `lacks the key "tolerance"`,
		"expect: {kapa: 0.3, tolerance: 0}":                         `did you mean "kappa"`,
		"expect: {accuracy: 83, tolerance: 1}":                      "write figures as shares",
		"expect: {auc: 1, test: aa, tolerance: 0}":                  `did you mean "a"`,
		"expect: {auc: 1, where: {labels: rem-nrem}, tolerance: 0}": "no variant has labels: rem-nrem",
		"select: kappa":                                             "nothing to pick from",
		sweep + "select: kapa":                                      `did you mean "kappa"`,
		sweep + "select: {among: labels}":                           "cannot compete",
		sweep + "seeds: 1..5\nmax_fits: 19":                         "4 variants × 5 seeds, with only one fold each, come to 20 fits, over the limit of 19",
		"sweep:" + huge.String():                                    "1,000,000,000,000,000,000,000,000,000,000 variants",
	} {
		_, err := load(t, minimal+text)
		testenv.WantError(t, err, "study.yaml:", want)
	}
	mustLoad(t, minimal+sweep+"seeds: 1..5\nmax_fits: 19", "max_fits=20")
}

func TestStoredVariantsComeBackWhole(t *testing.T) {
	s := mustLoad(t, minimal+"sweep: {labels: [wake-sleep, wake-rem-nrem], balance: [undersample, none], model.c: [1, 2], seeds: [1, 1..2]}")
	stored, err := json.Marshal(s.Variants)
	testenv.Must(t, err)
	var restored spec.Variants
	testenv.Must(t, json.Unmarshal(stored, &restored))
	whole := func(variants []spec.Variant) string {
		text, err := json.Marshal(variants)
		testenv.Must(t, err)
		return string(text)
	}
	if whole(restored) != whole(s.Variants) || strings.Count(string(stored), `"datasets"`) != 1 {
		t.Errorf("stored as %s", stored)
	}
}
