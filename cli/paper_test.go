package cli

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/dsp"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func heartPaper(t testing.TB) string {
	path, err := filepath.Abs(filepath.Join("..", "examples", "heart-paper.yaml"))
	testenv.Must(t, err)
	return path
}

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
	tables, log := succeed(t, lab.Dir, "run", heartPaper(t))
	testenv.WantText(t, log, "fits 60")
	testenv.WantText(t, tables, "labels=wake-sleep;", "labels=rem-nrem;", "labels=wake-rem-nrem;", "epochs scored W are removed first")
}

func TestHeartPaperIsReproduced(t *testing.T) {
	t.Setenv("DATA", testenv.Data(t))
	dir := t.TempDir()
	succeed(t, dir, "run", heartPaper(t))

	// Tables 1 to 3, then 10, 13 and 16, of the preprint. It gives no AUC for three classes.
	type figures struct{ auc, kappa float64 }
	for over, published := range map[string]map[string][2]figures{
		"subjects": {
			"wake-sleep":    {{0.839, 0.320}, {0.824, 0.322}},
			"rem-nrem":      {{0.842, 0.382}, {0.849, 0.393}},
			"wake-rem-nrem": {{kappa: 0.401}, {kappa: 0.390}},
		},
		"seeds": {
			"wake-sleep":    {{0.809, 0.331}, {0.781, 0.330}},
			"rem-nrem":      {{0.836, 0.391}, {0.847, 0.389}},
			"wake-rem-nrem": {{kappa: 0.402}, {kappa: 0.395}},
		},
	} {
		table, _ := succeed(t, dir, "table", "--brief", "--over", over)
		for labels, cohorts := range published {
			for i, cohort := range []string{`cgmh-training\*`, "cgmh-validation"} {
				row := strings.Fields(regexp.MustCompile(`(?m)^` + labels + ` +cgmh-training +` + cohort + ` .*$`).FindString(table))
				if len(row) < 6 {
					t.Fatalf("no row for %s on %s in\n%s", labels, cohort, table)
				}
				auc, _ := strconv.ParseFloat(row[len(row)-6], 64)
				kappa, _ := strconv.ParseFloat(row[len(row)-3], 64)
				if want := cohorts[i]; want.auc != 0 && math.Abs(auc-want.auc) > 0.02 || math.Abs(kappa-want.kappa) > 0.02 {
					t.Errorf("%s on %s over %s: AUC %v and kappa %v, but the paper has %+v", labels, cohort, over, auc, kappa, want)
				}
			}
		}
	}
}
