package spec_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/experiments/spec"
	_ "github.com/sleepfold/sleepfold/internal/builtin"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"golang.org/x/text/encoding/unicode"
)

const minimal = `datasets:
  a: {preset: cgmh, path: data/a}
  007: {preset: slpdb, path: "${ROOT}/b", exclude: 007}
labels: wake-sleep
features:
  - step: heart-persistence
model: {step: linear-svm}
validation: {scheme: cross-database}
`

func load(t *testing.T, text string, overrides ...string) (*spec.Spec, error) {
	file := testenv.Write(t, filepath.Join(t.TempDir(), "study.yaml"), text)
	return spec.Load(file, overrides, func(name string) string { return map[string]string{"ROOT": "x: #y", "C": "8"}[name] })
}

func mustLoad(t *testing.T, text string, overrides ...string) *spec.Spec {
	t.Helper()
	s, err := load(t, text, overrides...)
	testenv.Must(t, err)
	return s
}

// resolved returns the variants as JSON, with the spec's folder as DIR.
func resolved(t *testing.T, s *spec.Spec) string {
	data, err := json.Marshal(s.Variants)
	testenv.Must(t, err)
	text := strings.ReplaceAll(string(data), `\\`, "/")
	return strings.ReplaceAll(text, filepath.ToSlash(filepath.Dir(s.File)), "DIR")
}

func TestDefaultsAreFilledIn(t *testing.T) {
	s := mustLoad(t, minimal)
	if s.Name != "study" || len(s.Variants) != 1 {
		t.Errorf("got %q with %d variants", s.Name, len(s.Variants))
	}
	testenv.WantText(t, resolved(t, s),
		`"path":"DIR/data/a"`, `{"name":"007","preset":"slpdb","path":"DIR/x: #y/b","exclude":["007"]}`,
		`"center":"none","window":3,"dimension":120,"lag":1`, `"normalize":"per-recording"`,
		`"balance":{"method":"undersample","ratio":1}`, `"c":1,`, `"train":["a","007"]`, `"seeds":[1]`)
}

func TestOtherSpellingsMeanTheSame(t *testing.T) {
	want := resolved(t, mustLoad(t, minimal))
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(minimal)
	testenv.Must(t, err)
	for name, text := range map[string]string{
		"byte-order mark": "\uFEFF" + minimal,
		"CRLF":            strings.ReplaceAll(minimal, "\n", "\r\n"),
		"UTF-16":          utf16,
		"any letter case": strings.NewReplacer("labels: wake", "Labels: WAKE", "model: {step: l", "MODEL: {Step: L", "cross", "Cross").Replace(minimal),
		"code page":       "# caf\xe9\n" + minimal,
		"document marks":  "---\n" + minimal + "---\n",
		"short forms":     strings.NewReplacer("\n  - step:", "", "{step: linear-svm}", "linear-svm", "{scheme: cross-database}", "cross-database").Replace(minimal),
		"explicit":        strings.Replace(minimal, "linear-svm", "linear-svm, c: 1.0", 1) + "seeds: [1]\nbalance: undersample\n",
		"merge":           strings.NewReplacer("a: {", "a: &a {", "007: {", "007: {<<: *a, ").Replace(minimal),
	} {
		if got := resolved(t, mustLoad(t, text)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestOverrides(t *testing.T) {
	for override, want := range map[string]string{
		"seeds=[7, 1..3]":                          `"seeds":[7,1,2,3]`,
		"model.c=${C}":                             `"c":8,`,
		"model.c=${D:-0.5}":                        `"c":0.5,`,
		"datasets.a.path=$${x}":                    `"DIR/${x}"`,
		"features.center=median":                   `"center":"median"`,
		"features.0.center=median":                 `"center":"median"`,
		"features[0].center=median":                `"center":"median"`,
		"features.heart-persistence.center=median": `"center":"median"`,
		"datasets.007=null":                        `"train":["a"]`,
		"validation=k-fold":                        `"folds":5`,
		"labels=wake-rem-nrem":                     `"ratio":1.1`,
		"labels={deep: n3, light: [N2, N1]}":       `[{"name":"deep","stages":["N3","N4"]},{"name":"light","stages":["N1","N2"]}]`,
		"balance={sleep: 0.25}":                    `{"method":"weights","weights":[1,0.25]}`,
		"balance.ratio=2":                          `{"method":"undersample","ratio":2}`,
		"balance=none":                             `{"method":"none"}`,
	} {
		testenv.WantText(t, resolved(t, mustLoad(t, minimal, override)), want)
	}
}

func TestReplacedVariableNeedNotBeSet(t *testing.T) {
	s := mustLoad(t, strings.Replace(minimal, "ROOT", "UNSET", 1), "datasets.007.path=here")
	testenv.WantText(t, resolved(t, s), `"DIR/here"`)
}

func TestSweep(t *testing.T) {
	const sweep = "sweep:\n  model.c: [0.1, 1]\n  labels: [wake-sleep, rem-nrem]\n"
	for _, test := range []struct {
		text      string
		overrides []string
		want      string
	}{
		{sweep, nil, "[0.1 wake-sleep] 0.1 wake; [0.1 rem-nrem] 0.1 rem; [1 wake-sleep] 1 wake; [1 rem-nrem] 1 rem"},
		{sweep, []string{"labels=rem-nrem"}, "[0.1 rem-nrem] 0.1 rem; [1 rem-nrem] 1 rem"},
		{sweep, []string{"sweep.model.c=[5]", "sweep.labels=null"}, "[5] 5 wake"},
		{sweep, []string{"sweep=null"}, "[] 1 wake"},
		{"", []string{"sweep.model.c=[2, 3]"}, "[2] 2 wake; [3] 3 wake"},
		{"sweep: {model.c: [2], model: [linear-svm]}", nil, "[2 linear-svm] 2 wake"},
		{"sweep: {model: [linear-svm]}", []string{"model.c=4"}, "[linear-svm] 4 wake"},
		{"sweep: {features.0.lag: [1, 2]}", []string{"features.lag=3"}, "[3] 1 wake"},
	} {
		var got []string
		for _, v := range mustLoad(t, minimal+test.text, test.overrides...).Variants {
			var params struct{ C float64 }
			testenv.Must(t, json.Unmarshal(v.Model.Params, &params))
			got = append(got, fmt.Sprintf("%v %v %s", v.Values, params.C, v.Labels.Classes[0].Name))
		}
		if strings.Join(got, "; ") != test.want {
			t.Errorf("%q with %q:\n got %q\nwant %q", test.text, test.overrides, got, test.want)
		}
	}
}

func TestMistakesNameTheirLineAndCure(t *testing.T) {
	const last = "validation: {scheme: cross-database}\n"
	thousand := "[" + strings.ReplaceAll(strings.Trim(fmt.Sprint(countTo(1001)), "[]"), " ", ", ") + "]"
	for _, test := range []struct {
		old, new string
		line     int
		want     string
	}{
		{"labels:", "lables:", 4, `did you mean "labels"`},
		{"wake-sleep", "wake-slep", 4, `did you mean "wake-sleep"`},
		{"labels: wake-sleep\n", "", 1, `lacks the key "labels"`},
		{"wake-sleep", "", 4, "labels has no value"},
		{"wake-sleep", "[wake-sleep, rem-nrem]", 4, "list them under sweep"},
		{"wake-sleep", "{W: wake, N1: sleep}", 4, "maps each class to its stages"},
		{"wake-sleep", "{x: [W], y: [W]}", 4, "already in the class x"},
		{"path: data/a", "pth: data/a", 2, `did you mean "path"`},
		{"cgmh", "cmgh", 2, `did you mean "cgmh"`},
		{"data/a", "caf\xe9", 2, "save the file as UTF-8"},
		{"preset: cgmh", "signals: '*.edf'", 2, "it has no {subject}"},
		{"preset: cgmh", "signals: '../{subject}.edf'", 2, "leads outside"},
		{"preset: cgmh", "preset: cgmh, stage_codes: {1: N9}", 2, `did you mean "N1"`},
		{"heart-persistence", "beats", 6, "run it themselves"},
		{last, last + "Labels: rem-nrem", 9, "set twice"},
		{"ROOT", "DATA", 3, "DATA is not set"},
		{"{ROOT}", "{ROOT", 3, "malformed variable"},
		{`"${ROOT}/b"`, "${ROOT}/b", 3, "put quotes around a variable"},
		{"heart-persistence", "heart-persistenc", 6, `did you mean "heart-persistence"`},
		{"heart-persistence", "heart-persistence\n    centre: none", 7, `did you mean "center"`},
		{"heart-persistence", "heart-persistence\n    center: medain", 7, `did you mean "median"`},
		{"heart-persistence", "heart-persistence\n    lag: 1.5", 7, "whole number"},
		{"linear-svm", "linear-svm, c: 0", 7, "c must be above 0"},
		{"linear-svm", "linear-svm, c: .nan", 7, "must be a number"},
		{"step: linear-svm", "c: 1", 7, "names no step"},
		{"cross-database", "kfold", 8, `did you mean "k-fold"`},
		{"cross-database", "cross-database, train: aa", 8, `did you mean "a"`},
		{"cross-database", "cross-database, folds: 3", 8, "belongs to the scheme k-fold"},
		{"cross-database", "leave-one-database-out, train: a", 8, "needs two datasets"},
		{last, last + "labels: rem-nrem", 9, "already set on line 4"},
		{last, last + "version: 2\nnovelty: 1", 9, "newer Sleepfold"},
		{last, last + "seeds: 20..1", 9, "rising range"},
		{last, last + "seeds: [1..3, 2]", 9, "given twice"},
		{last, last + "seeds: 1..4000000000", 9, "use fewer"},
		{last, last + "balance: {wak: 2}", 9, `did you mean "wake"`},
		{last, last + "sweep:\n  model.cc: [1]", 10, `did you mean "c"`},
		{last, last + "sweep:\n  model.c: 1", 10, "list of values"},
		{last, last + "sweep:\n  model.c:\n  - 1\n  - x", 12, "must be a number"},
		{last, last + "sweep:\n  name: [x]", 10, "cannot be swept"},
		{last, last + "sweep:\n  model.c: " + thousand + "\n  seeds: " + thousand, 11, "1,002,001 variants, with only one fold each, come to 1,002,001 fits, over the limit of 250,000"},
		{last, last + "---\nname: x", 9, "second YAML document"},
		{last, last + "name: &loop [*loop]", 9, "fewer aliases"},
	} {
		_, err := load(t, strings.Replace(minimal, test.old, test.new, 1))
		testenv.WantError(t, err, fmt.Sprintf("study.yaml:%d: ", test.line), test.want)
		if _, ok := errors.AsType[*config.Error](err); !ok {
			t.Errorf("%v is not marked as a mistake in the spec", err)
		}
	}
}

func countTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i + 1
	}
	return numbers
}

func TestMistakesInOverridesNameTheFlag(t *testing.T) {
	for override, want := range map[string]string{
		"seeds":              "KEY=VALUE",
		"modl.c=1":           `did you mean "model"`,
		"model.c=x":          "must be a number",
		"labels.x=1":         "single value",
		"features.3.lag=1":   "no item 3",
		"datasets.aa=null":   `did you mean "a"`,
		"datasets.aa.path=x": "does not say which files to read",
		"seeds=[1":           "not valid YAML",
	} {
		_, err := load(t, minimal, override)
		testenv.WantError(t, err, "--set "+override+": ", want)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(minimal+"sweep: {model.c: [1, 2]}\nbalance: {wake: 2}\nseeds: 1..3", "features.0.lag=2")
	f.Fuzz(func(t *testing.T, text, override string) {
		s, err := load(t, text, override)
		if _, ok := errors.AsType[*config.Error](err); !ok && (err != nil || len(s.Variants) == 0) {
			t.Errorf("neither a spec nor a mistake with a place: %v", err)
		}
	})
}
