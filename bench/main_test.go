package main

import (
	"bytes"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestEachResultBecomesARatio(t *testing.T) {
	got := race{peer: "p", work: "w"}.parse(`BenchmarkBesideP
BenchmarkBesideP-2   	 3	 9 ns/op	 0.5 ms	 100 peer-ms
BenchmarkBesideP/cores=1
BenchmarkBesideP/cores=1-2 	 1	 9 ns/op	 0.78 kappa	 400 ms	 100 peer-ms
--- SKIP: BenchmarkBesideP/cores=2
`)
	if want := [][]string{{"p", "w", "", "0.5", "100", "200"}, {"p", "w, cores=1", "kappa 0.78", "400", "100", "0.25"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("%q", got)
	}
}

func TestEveryRaceHasItsBenchmark(t *testing.T) {
	for _, r := range races {
		files, _ := filepath.Glob(filepath.Join("..", r.folder, "*_test.go"))
		if !slices.ContainsFunc(files, func(file string) bool {
			return bytes.Contains(testenv.Read(t, file), []byte("func Benchmark"+r.benchmark+"("))
		}) {
			t.Errorf("%s has no %s", r.folder, r.benchmark)
		}
	}
}
