package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/dsp"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// cgmhFile lays a simulated night out as the preset cgmh expects.
func cgmhFile(night simulate.Night) []byte {
	rate := make([]float64, 120*len(night.Stages))
	dsp.EventRate(rate, 4, night.Beats, 5)
	codes := map[datasets.Stage]float64{datasets.Wake: 11, datasets.REM: 12, datasets.N1: 13, datasets.N2: 14, datasets.N3: 15}
	var text []byte
	for row := range 121 {
		for epoch, stage := range night.Stages {
			value := codes[stage]
			if row < 120 {
				value = rate[120*epoch+row]
			}
			text = fmt.Appendf(text, "%.3f,", value)
		}
		text[len(text)-1] = '\n'
	}
	return text
}

func TestHeartPaperSpecRunsOnSimulatedNights(t *testing.T) {
	lab := fixture.NewLab(t)
	testenv.Must(t, os.Rename(lab.Path("b"), lab.Path("slpdb")))
	for seed, name := range []string{"Training/1", "Training/2", "Validation/1"} {
		testenv.Write(t, lab.Path("cgmh/"+name+".csv"), cgmhFile(simulate.Young.Night(uint64(seed), fixture.Epochs)))
	}
	t.Setenv("DATA", lab.Dir)
	tables, log := succeed(t, lab.Dir, "run", example(t, "heart-paper"))
	testenv.WantText(t, log, "fits 60")
	testenv.WantText(t, tables, "labels=wake-sleep;", "labels=rem-nrem;", "labels=wake-rem-nrem;", "epochs scored W are removed first")
}

func TestHeartPaperIsReproduced(t *testing.T) {
	t.Setenv("DATA", testenv.Data(t))
	dir := t.TempDir()
	tables, _ := succeed(t, dir, "run", example(t, "heart-paper"))
	testenv.WantText(t, tables, "Expected figures: 24 met, 0 missed, 0 not measured")
	verdict, _ := succeed(t, dir, "audit", "--recompute", "10%")
	testenv.WantText(t, squeezed(verdict), "recomputation identical tasks 34 0", "24 met", "Verdict: identical")

	succeed(t, dir, "predict", "heart-paper:wake-rem-nrem", testenv.Data(t, "slpdb", "slp03.hea"))
	stored, _ := succeed(t, dir, "results", "heart-paper:wake-rem-nrem", "--epochs")
	got := pick(t, string(testenv.Read(t, filepath.Join(dir, "predictions", "slp03.hypnogram.csv"))), "dropped", "", "epoch", "stage", "score_rem")
	want := pick(t, stored, "recording", "slp03", "epoch", "predicted", "score_rem")
	if want = want[:len(want)/20]; len(want) < 500 || slices.ContainsFunc(want, func(row string) bool { return !slices.Contains(got, row) }) {
		t.Errorf("the %d stored epochs of the first seed are not all among the %d predicted", len(want), len(got))
	}
}
