package report_test

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/report"
	"gonum.org/v1/gonum/stat"
)

// run has a recording b3 in which the subject never wakes.
type run struct {
	*fixture.Lab
	record *experiments.Record
}

func newRun(t *testing.T, overrides ...string) run {
	lab := fixture.NewLab(t)
	night := simulate.Young.Night(9, 20)
	night.Stages = slices.Repeat(datasets.Hypnogram{datasets.N2}, 20)
	lab.WriteNight(t, "b/b3", night)
	return run{lab, lab.Run(t, overrides...)}
}

func (r run) view() report.View { return report.NewView(r.Store, r.record) }

// frame is CSV read back.
type frame struct {
	header []string
	rows   [][]string
}

func (r run) csv(t *testing.T, epochs bool) frame {
	var text strings.Builder
	write := r.view().WriteResults
	if epochs {
		write = r.view().WritePredictions
	}
	testenv.Must(t, write(t.Context(), &text, report.CSV))
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	testenv.Must(t, err)
	return frame{rows[0], rows[1:]}
}

func (f frame) where(column, value string) frame {
	i := slices.Index(f.header, column)
	return frame{f.header, slices.DeleteFunc(slices.Clone(f.rows), func(row []string) bool { return row[i] != value })}
}

func (f frame) numbers(t *testing.T, column string) []float64 {
	values := make([]float64, len(f.rows))
	for i, row := range f.rows {
		var err error
		values[i], err = strconv.ParseFloat(row[slices.Index(f.header, column)], 64)
		testenv.Must(t, err)
	}
	return values
}

// tables returns the tables with each run of spaces as one bar.
func (r run) tables(t *testing.T, options report.Options) string {
	var text strings.Builder
	tables, err := r.view().Tables(t.Context(), options)
	testenv.Must(t, errors.Join(err, tables.Write(&text, report.Text)))
	return regexp.MustCompile(`  +`).ReplaceAllString(text.String(), "|")
}

func meanAndSD(values ...float64) string {
	return fmt.Sprintf("%.3f ± %.3f", stat.Mean(values, nil), stat.StdDev(values, nil))
}

func TestResultsColumnsAndEmptyCells(t *testing.T) {
	results := newRun(t, "sweep={labels: [wake-sleep, rem-nrem], model.c: [1]}").csv(t, false)
	const header = "labels,model.c,train,test,seed,fold,subject,recording,epochs,accuracy,balanced_accuracy,kappa,macro_f1,auc," +
		"epochs_wake,sensitivity_wake,precision_wake,f1_wake,epochs_sleep,"
	if got := strings.Join(results.header, ","); !strings.HasPrefix(got, header) || len(results.rows) != 2*2*7 {
		t.Errorf("%d rows under %s", len(results.rows), got)
	}
	row := strings.Join(results.where("recording", "b3").rows[0], ",")
	if !regexp.MustCompile(`^wake-sleep,1,a,b,1,1,b3,b3,\d+,[\d.]+,,,[\d.]*,,0,,.*,,,,,,,,$`).MatchString(row) {
		t.Errorf("a recording with one class gave %s", row)
	}
}

func TestTableAveragesSeedsThenNightsThenSubjects(t *testing.T) {
	r := newRun(t)
	results := r.csv(t, false)
	mean := func(f frame) float64 { return stat.Mean(f.numbers(t, "kappa"), nil) }
	of := func(recording string) float64 { return mean(results.where("recording", recording)) }

	testenv.WantText(t, r.tables(t, report.Options{Over: report.Subjects}),
		"|a*|b\nSubjects|3|2\n",
		"Kappa|"+meanAndSD(of("a1"), of("a2"), of("a3"))+"|"+meanAndSD((of("b1a")+of("b1b"))/2, of("b2")),
		"SIMULATED", "* Scored on its own training set", "normalised by its own mean", "lacking a class: 1 in b")
	testenv.WantText(t, r.tables(t, report.Options{Over: report.Recordings, Kind: report.Brief}),
		"a|b|3|", meanAndSD(of("b1a"), of("b1b"), of("b2")), "SIMULATED", "* Scored on its own training set")
	testenv.WantText(t, r.tables(t, report.Options{Over: report.Subjects, Seeds: []int64{2}}),
		"seed 2", "Kappa|"+meanAndSD(results.where("seed", "2").where("test", "a").numbers(t, "kappa")...))
}

func TestPooledTableEqualsCountingTheEpochs(t *testing.T) {
	r := newRun(t, "validation={scheme: k-fold, folds: 3}")
	var aucs []float64
	for _, seed := range []string{"1", "2"} {
		epochs := r.csv(t, true).where("seed", seed).where("test", "b")
		wake, sleep := epochs.where("truth", "wake").numbers(t, "score_wake"), epochs.where("truth", "sleep").numbers(t, "score_wake")
		var wins float64
		for _, w := range wake {
			for _, s := range sleep {
				if w > s {
					wins++
				}
			}
		}
		aucs = append(aucs, wins/float64(len(wake)*len(sleep)))

		hits := len(epochs.where("truth", "wake").where("predicted", "wake").rows)
		number, _ := strconv.ParseInt(seed, 10, 64)
		if table := r.tables(t, report.Options{Over: report.Seeds, Seeds: []int64{number}}); !regexp.MustCompile(fmt.Sprintf(`TP\|\d+\|%d\n`, hits)).MatchString(table) {
			t.Errorf("want %d true positives in\n%s", hits, table)
		}
	}
	testenv.WantText(t, r.tables(t, report.Options{Over: report.Seeds}), "3 folds by subject", "Seeds|2|2\n", "|"+meanAndSD(aucs...)+"\nKappa")
}
