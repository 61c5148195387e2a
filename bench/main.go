// Bench times Sleepfold beside each of its peers, and prints the ratios. Run it from the top of the repository:
//
//	SLEEPFOLD_TEST_DATA=/data go run ./bench [PEER...]
//
// Each race is a Go benchmark beside the code that it times, and runs both sides on the same input.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

type race struct{ peer, folder, benchmark, times, work string }

var races = []race{
	{"ripser", "features/heart", "BesideRipser", "3x", "a heart window"},
	{"liblinear", "learn/svm", "BesideLiblinear", "10x", "linear SVM"},
	{"xgboost", "learn/boost", "BesideXGBoost", "1x", "boosted trees"},
	{"scikit-learn", "learn/forest", "BesideScikitLearn", "1x", "random forest"},
	{"mne", "datasets", "BesideMNE", "3x", "a channel of 1 GB"},
	{"snakemake", "cli", "BesideSnakemake", "1x", "tiny tasks"},
}

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(wanted []string) error {
	var peers []string
	for _, r := range races {
		peers = append(peers, r.peer)
	}
	for _, peer := range wanted {
		if !slices.Contains(peers, peer) {
			return suggest.Unknown("peer", peer, peers)
		}
	}
	var faults []error
	rows := [][]string{{"peer", "work", "also measured", "Sleepfold (ms)", "peer (ms)", "times as fast"}}
	for _, r := range races {
		if len(wanted) > 0 && !slices.Contains(wanted, r.peer) {
			continue
		}
		fmt.Fprintln(os.Stderr, "Racing", r.peer, "…")
		output, err := exec.Command("go", "test", "./"+r.folder, "-v", "-run", "^$", "-bench", r.benchmark, "-benchtime", r.times, "-timeout", "1h").CombinedOutput()
		results := r.parse(string(output))
		if rows = append(rows, results...); err != nil || len(results) == 0 {
			faults = append(faults, errors.Join(fmt.Errorf("the race with %s did not finish:\n%s", r.peer, bytes.TrimSpace(output)), err))
		}
	}
	fmt.Print(grid.Format(rows, 3))
	return errors.Join(faults...)
}

// result matches a benchmark's line: its case, and its pairs of a value and a unit.
var result = regexp.MustCompile(`(?m)^Benchmark\w+(?:/(\S+?))?(?:-\d+)?[ \t]+\d+[ \t]+(.*peer-ms.*)$`)

func (r race) parse(output string) (rows [][]string) {
	for _, match := range result.FindAllStringSubmatch(output, -1) {
		var ours, theirs float64
		var others []string
		for pair := range slices.Chunk(strings.Fields(match[2]), 2) {
			switch value, _ := strconv.ParseFloat(pair[0], 64); pair[1] {
			case "ms":
				ours = value
			case "peer-ms":
				theirs = value
			case "ns/op":
			default:
				others = append(others, pair[1]+" "+pair[0])
			}
		}
		rows = append(rows, []string{r.peer, strings.TrimSuffix(r.work+", "+match[1], ", "), strings.Join(others, ", "), fmt.Sprint(ours), fmt.Sprint(theirs), fmt.Sprintf("%.3g", theirs/ours)})
	}
	return rows
}
