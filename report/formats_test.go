package report_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/report"
	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func written(t *testing.T, d report.Document, format report.Format) string {
	var text strings.Builder
	testenv.Must(t, d.Write(&text, format))
	return text.String()
}

func parsed(t *testing.T, text string) frame {
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testenv.Must(t, err)
	return frame{rows[0], rows[1:]}
}

func (r run) tidy(t *testing.T, o report.Options) frame {
	d, err := r.view().Tables(t.Context(), o)
	testenv.Must(t, err)
	return parsed(t, written(t, d, report.CSV))
}

func TestAwkwardNamesStayText(t *testing.T) {
	r := awkwardRun(t)
	var all strings.Builder
	for _, kind := range []report.Kind{report.Full, report.Brief, report.Matrix, report.Classes, report.Confusion} {
		d, err := r.view().Tables(t.Context(), report.Options{Kind: kind, Over: report.Subjects, By: "site", Most: 2})
		testenv.Must(t, err)
		markdown, tidy := written(t, d, report.Markdown), r.tidy(t, report.Options{Kind: kind, Over: report.Subjects})
		if strings.Contains(markdown, "<") || !strings.Contains(markdown, `site a\_b%`) || !strings.Contains(markdown, "SIMULATED") {
			t.Errorf("%s:\n%s", kind, markdown)
		}
		all.WriteString(written(t, d, report.LaTeX) + "\\clearpage\n")
		for _, row := range slices.Concat(tidy.rows, r.csv(t, false).rows) {
			if i := slices.IndexFunc(row, func(cell string) bool { return strings.HasPrefix(cell, "=") }); i >= 0 {
				t.Fatalf("a spreadsheet would evaluate %q", row[i])
			}
		}
	}
	if len(r.csv(t, false).where("subject", "'=1+1").rows) == 0 {
		t.Error("the subject is gone")
	}

	dir := t.TempDir()
	testenv.Write(t, dir+"/t.tex", `\documentclass{article}\usepackage[paperwidth=150cm]{geometry}\usepackage{booktabs,graphicx}\extrafloats{200}\begin{document}`+"\n"+all.String()+`\end{document}`)
	testenv.WantText(t, all.String(), `site \textless{}script\textgreater{}`, `site =1+1`, `site a\_b\%`)
	command := exec.Command(testenv.Peer(t, "pdflatex", "texlive-latex-recommended"), "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "t.tex")
	command.Dir = dir
	if log, err := command.Output(); err != nil {
		t.Errorf("%v:\n%s", err, log[max(len(log)-1500, 0):])
	}
}

func TestEveryKindFollowsFromResults(t *testing.T) {
	lab := fixture.NewLab(t)
	testenv.Write(t, lab.Path("people.csv"), "subject,age,sex\na1,30,f\na2,\"45,5\",m\na3,60,f\n")
	r := run{lab, lab.Run(t, "datasets.a.subjects=people.csv", "labels=wake-rem-nrem")}
	results := r.csv(t, false).where("test", "a")
	mean := func(column string, subjects ...string) float64 {
		var values []float64
		for _, subject := range subjects {
			values = append(values, results.where("subject", subject).numbers(t, column)...)
		}
		return stat.Mean(values, nil)
	}
	check := func(what string, got, want float64) {
		if !(math.Abs(got-want) < 1e-12) {
			t.Errorf("%s: %v, want %v", what, got, want)
		}
	}
	figure := func(o report.Options, column, value, wanted string) float64 {
		o.Over = report.Subjects
		return r.tidy(t, o).where("test", "a").where(column, value).numbers(t, wanted)[0]
	}
	check("matrix", figure(report.Options{Kind: report.Matrix}, "metric", "kappa", "mean"), mean("kappa", "a1", "a2", "a3"))
	check("classes", figure(report.Options{Kind: report.Classes}, "metric", "f1_rem", "mean"), mean("f1_rem", "a1", "a2", "a3"))
	check("by sex", figure(report.Options{Kind: report.Matrix, By: "sex"}, "group", "sex f", "mean"), mean("kappa", "a1", "a3"))
	check("by age", figure(report.Options{Kind: report.Matrix, By: "age:45.5,60"}, "group", "age 45.5 to under 60", "mean"), mean("kappa", "a2"))
	confusion := r.tidy(t, report.Options{Kind: report.Confusion, Over: report.Subjects}).where("test", "a").where("truth", "rem")
	check("confusion", floats.Sum(confusion.numbers(t, "epochs")), 3*mean("epochs_rem", "a1", "a2", "a3"))
	check("hits", confusion.where("predicted", "rem").numbers(t, "epochs")[0], float64(len(r.csv(t, true).where("test", "a").where("truth", "rem").where("predicted", "rem").rows))/2)

	// Of three subjects, a resample is all one of them once in 27 times, which is over 2.5%.
	kappas := []float64{mean("kappa", "a1"), mean("kappa", "a2"), mean("kappa", "a3")}
	check("interval", figure(report.Options{Kind: report.Matrix, Intervals: true}, "metric", "kappa", "ci_low"), slices.Min(kappas))
	if unknown := r.tidy(t, report.Options{Kind: report.Matrix, Over: report.Subjects, By: "sex"}).where("group", "sex unknown"); unknown.numbers(t, "n")[0] != 2 {
		t.Errorf("got %v", unknown)
	}

	for want, o := range map[string]report.Options{
		`did you mean "age"`: {By: "agee"}, "rising numbers": {By: "age:60,40"}, "is no number": {By: "sex:1"},
		`did you mean "kappa"`: {Metrics: []string{"kapa"}}, "means over subjects": {Intervals: true, Over: report.Seeds},
	} {
		_, err := r.view().Tables(t.Context(), o)
		testenv.WantError(t, err, want)
	}
}

func TestComparePairsSubjects(t *testing.T) {
	lab := fixture.NewLab(t)
	r := run{lab, lab.Run(t, "validation=leave-one-subject-out", "sweep={labels: [wake-sleep, rem-nrem], model.c: [0.0001, 1]}")}
	d, err := report.Compare(t.Context(), []report.View{r.view()}, report.Comparison{Metrics: []string{"kappa"}, Alternative: report.Greater})
	testenv.Must(t, err)
	testenv.WantText(t, written(t, d, report.Text), "linear-svm.c: 0.0001 → 1", "B scores higher", "SIMULATED")
	table := parsed(t, written(t, d, report.CSV))
	if len(table.rows) != 4 || fmt.Sprint(table.numbers(t, "wilcoxon_p_adjusted")) != fmt.Sprint(stats.Holm(table.numbers(t, "wilcoxon_p"))) {
		t.Fatalf("got %v", table)
	}
	var differences []float64
	for _, subject := range []string{"b1", "b2"} { // the first has two nights
		own := r.csv(t, false).where("labels", "rem-nrem").where("subject", subject)
		differences = append(differences, stat.Mean(own.where("model.c", "1").numbers(t, "kappa"), nil)-stat.Mean(own.where("model.c", "0.0001").numbers(t, "kappa"), nil))
	}
	row := table.where("b", "labels=rem-nrem, model.c=1").where("test", "b")
	if math.Abs(row.numbers(t, "difference")[0]-stat.Mean(differences, nil)) > 1e-12 || row.numbers(t, "wilcoxon_p")[0] != stats.SignedRank(differences, stats.Greater).P {
		t.Errorf("%v, want from %v", row, differences)
	}

	other := run{lab, lab.Run(t, "validation=leave-one-subject-out", "sweep.labels=[rem-nrem, wake-rem-nrem]", "datasets.a.exclude=a3", "features.lag=2")}
	a, err := r.view().Only("model.c=1.0")
	testenv.Must(t, err)
	d, err = report.Compare(t.Context(), []report.View{a, other.view()}, report.Comparison{Metrics: []string{"auc"}, Bonferroni: true})
	testenv.Must(t, err)
	testenv.WantText(t, written(t, d, report.Text), "heart-persistence.lag: 1 → 2", "recordings: removed a/a3", "Left out in a for want of a score on both sides: 1 subjects", "p, Bonferroni")
	if rows := parsed(t, written(t, d, report.CSV)); len(rows.rows) != 2 || len(rows.where("b", "labels=rem-nrem").rows) != 2 {
		t.Errorf("got %v", rows)
	}
}

func TestExpectedFiguresStandBesideMeasuredOnes(t *testing.T) {
	lab := fixture.NewLab(t)
	plain := run{lab, lab.Run(t)}
	kappa := plain.tidy(t, report.Options{Kind: report.Matrix, Over: report.Seeds}).where("test", "b").numbers(t, "mean")[0]
	r := run{lab, lab.Run(t, "sweep.model.c=[1, 0.01]", fmt.Sprintf(`expect=[
		{where: {model.c: 1, labels: wake-sleep}, test: b, over: seeds, kappa: %v, sensitivity_wake: 0, tolerance: 0.011},
		{where: {labels: rem-nrem}, auc: 0.5, tolerance: 1}]`, kappa+0.01))}
	all, err := r.view().Expectations(t.Context())
	testenv.Must(t, err)
	if len(all) != 3 || float64(all[0].Measured) != kappa || all[0].Outcome != "met" || all[1].Outcome != "missed" || all[2].Outcome != "not measured" {
		t.Errorf("%+v", all)
	}
}

func TestTidyTablesOpenElsewhere(t *testing.T) {
	lab := fixture.NewLab(t)
	view := run{lab, lab.Run(t, "seeds=1", "sweep={labels: [wake-sleep, rem-nrem], features.lag: [1, 2]}")}.view()
	for name, write := range map[string]func(context.Context, io.Writer, report.Format) error{
		"results": view.WriteResults, "predictions": view.WritePredictions, "features": view.WriteFeatures,
	} {
		var text, packed bytes.Buffer
		testenv.Must(t, errors.Join(write(t.Context(), &text, report.CSV), write(t.Context(), &packed, report.Parquet)))
		want, reader := parsed(t, text.String()), parquet.NewReader(bytes.NewReader(packed.Bytes()))
		rows := make([]parquet.Row, len(want.rows)+1)
		if n, _ := reader.ReadRows(rows); reader.NumRows() != int64(len(want.rows)) || n == 0 {
			t.Fatalf("%s: %d rows, want %d", name, reader.NumRows(), len(want.rows))
		}
		for k, value := range rows[0] {
			number, err := strconv.ParseFloat(want.rows[0][k], 64)
			if value.IsNull() != (want.rows[0][k] == "") || !value.IsNull() && value.String() != want.rows[0][k] && (err != nil || value.Double() != number) {
				t.Errorf("%s, %s: %v, want %s", name, want.header[k], value, want.rows[0][k])
			}
		}
		if name == "features" && (fmt.Sprint(want.header[:7]) != "[features.lag dataset subject recording epoch stage sublevel_h0_midlife_mean]" || len(want.rows) > 2*6*fixture.Epochs) {
			t.Errorf("%d rows under %q", len(want.rows), want.header)
		}

		// Each reader must find the same shape, and numbers in the last column.
		file, shape := testenv.Write(t, lab.Path(name+".csv"), text.Bytes()), fmt.Sprint(len(want.rows), " ", len(want.header), " ")
		t.Run(name+" in pandas", func(t *testing.T) {
			got, err := exec.Command(testenv.Python(t, "pandas", "python3-pandas"), "-c", "import pandas, sys; d = pandas.read_csv(sys.argv[1]); print(*d.shape, d.dtypes.iloc[-1])", file).Output()
			if string(got) != shape+"float64\n" {
				t.Errorf("%s, %v", got, err)
			}
		})
		t.Run(name+" in R", func(t *testing.T) {
			got, err := exec.Command(testenv.Peer(t, "Rscript", "r-base-core"), "-e", "d <- read.csv(commandArgs(TRUE)); cat(dim(d), class(d[[ncol(d)]]))", file).Output()
			if string(got) != shape+"numeric" {
				t.Errorf("%s, %v", got, err)
			}
		})
	}
}

// Worked by hand: W W ? N R N W R W, in epochs of a minute.
func TestSleepStatistics(t *testing.T) {
	classes := spec.Classes{
		{Name: "wake", Stages: []datasets.Stage{datasets.Wake}}, {Name: "rem", Stages: []datasets.Stage{datasets.REM}},
		{Name: "nrem", Stages: []datasets.Stage{datasets.N1, datasets.N2, datasets.N3, datasets.N4}},
	}
	night := func(stages ...int) report.Night {
		return report.Night{File: "f", Classes: classes, Grid: datasets.Grid{Length: 60}, Scored: experiments.Scored{
			Epochs: []int{0, 1, 3, 4, 5, 6, 7, 8}, Prediction: learn.Prediction{Classes: stages}, Dropped: []features.Drop{{Epoch: 2}},
		}}
	}
	withoutWake := night(1, 1, 1, 1, 1, 1, 1, 1)
	withoutWake.Classes = classes[1:]
	var text strings.Builder
	testenv.Must(t, report.WriteSleepStatistics(&text, []report.Night{night(0, 0, 2, 1, 2, 0, 1, 0), night(0, 0, 0, 0, 0, 0, 0, 0)}))
	testenv.Must(t, report.WriteSleepStatistics(&text, []report.Night{withoutWake}))
	testenv.WantText(t, text.String(), "\nf,9,1,4,0.5,3,1,2,4,2,2\nf,9,1,0,0,,,,8,0,0\n", "\nf,9,1,,,,,,0,8\n")
}
