package cli

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// writeDreamsExcerpt writes a simulated excerpt as the DREAMS K-complexes database has them.
func writeDreamsExcerpt(t *testing.T, dir string, n uint64) {
	stages := slices.Concat(slices.Repeat(datasets.Hypnogram{datasets.Wake}, 2), slices.Repeat(datasets.Hypnogram{datasets.N2}, 20), slices.Repeat(datasets.Hypnogram{datasets.N3}, 2))
	eeg := simulate.Young.EEG(n, stages, 200)
	signal, marks := []byte("[CZ-A1]\n"), []byte("[vis1_Kcomplexes/CZ-A1]\n")
	for _, v := range eeg.Frontal {
		signal = fmt.Appendf(signal, "%10.4f\n", v)
	}
	for _, event := range eeg.Events {
		if event.Label == "k-complex" {
			marks = fmt.Appendf(marks, "%10.4f\t%10.4f\n", event.Onset, event.Duration)
		}
	}
	testenv.Write(t, filepath.Join(dir, fmt.Sprintf("excerpt%d.txt", n)), signal)
	testenv.Write(t, filepath.Join(dir, fmt.Sprintf("Visual_scoring1_excerpt%d.txt", n)), append(marks, "    5.0000\t    1.0000\n"...)) // in wake
	testenv.Write(t, filepath.Join(dir, fmt.Sprintf("Hypnogram_excerpt%d.txt", n)), "[Hypnogram]\n"+strings.Repeat("5\n", 12)+strings.Repeat("2\n", 120)+strings.Repeat("1\n", 12))
}

func example(t testing.TB, name string) string {
	path, err := filepath.Abs("../examples/" + name + ".yaml")
	testenv.Must(t, err)
	return path
}

func TestKComplexExampleFromMarksToPredictions(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for n := range uint64(4) {
		writeDreamsExcerpt(t, filepath.Join(dir, "dreams"), n+1)
	}
	writeDreamsExcerpt(t, dir, 5)
	command := func(verb string, settings ...string) []string {
		args := []string{"DREAMS_KCOMPLEXES=" + filepath.Join(dir, "dreams"), verb, example(t, "k-complex-paper")}
		for _, setting := range append(settings, "datasets.dreams.simulated=true", "final=true", "seeds=1") {
			args = append(args, "--set", setting)
		}
		return args
	}
	tables, _ := succeed(t, dir, command("run")...)
	testenv.WantText(t, tables, "SIMULATED", "Event F1", "Balanced precision", "400 candidates; 4 lie outside", "Epochs: 80 used", "8 dropped, stage W is not searched", "Table 9.4")
	results, _ := succeed(t, dir, "results")
	if f1, density := meanOf(t, results, "event_f1", "seed", "1"), meanOf(t, results, "marked_density", "seed", "1"); f1 < 0.4 || density < 1 || meanOf(t, results, "auc", "seed", "1") < 0.75 {
		t.Error(results)
	}
	audited, _ := succeed(t, dir, "audit", "--recompute", "50%")
	testenv.WantText(t, audited, "Verdict: identical")
	succeed(t, dir, "report", "-o", "page.html")
	testenv.WantText(t, string(testenv.Read(t, filepath.Join(dir, "page.html"))), "Marked and detected events", "Importance in the random forest", "out-of-bag", "Candidates and their persistence diagrams")

	succeed(t, dir, "export", "-o", "run.zip")
	succeed(t, dir, "predict", "run.zip", "dreams/excerpt2.txt")
	candidates, _ := succeed(t, dir, "results", "--epochs")
	want := slices.DeleteFunc(pick(t, candidates, "subject", "2", "predicted", "epoch", "score_k_complex"), func(row string) bool { return strings.HasPrefix(row, "other") })
	if got := pick(t, string(testenv.Read(t, filepath.Join(dir, "predictions", "excerpt2.events.csv"))), "event", "k_complex", "event", "epoch", "score"); len(want) < 5 || !slices.Equal(got, want) {
		t.Errorf("predict finds %q, and the run %q", got, want)
	}
	counts, _ := succeed(t, dir, "predict", "run.zip", "excerpt5.txt", "--stages", "Hypnogram_excerpt5.txt")
	testenv.WantText(t, counts, "file,searched_time,candidates,events,density\nexcerpt5.txt,10,100,")
	testenv.Write(t, filepath.Join(dir, "late.csv"), "onset,duration,stage\n17,60,other\n77,300,n2\n")
	counts, log := succeed(t, dir, "predict", "run.zip", "excerpt5.txt", "--stages", "late.csv")
	testenv.WantText(t, counts+log, "excerpt5.txt,5,50,", "start 17 s off")
	inspected, _ := succeed(t, dir, "inspect", "Visual_scoring1_excerpt5.txt")
	testenv.WantText(t, inspected, "Events: ", " Kcomplexes")
	counts, log = succeed(t, dir, "predict", "run.zip", "excerpt5.txt")
	testenv.WantText(t, counts+log, "excerpt5.txt,12,120,", "--stages")

	testenv.Write(t, filepath.Join(dir, "dreams", "Visual_scoring1_excerpt3.txt"), "start,event,duration\n70,KC,800\n80,KC,900\n90,KC,700\n")
	_, log = succeed(t, dir, command("plan")...)
	testenv.WantText(t, log, `no mark is called ["k-complex"] in 3,`, "last over 120 s")
	writeDreamsExcerpt(t, filepath.Join(dir, "dreams"), 3)

	_, log = succeed(t, dir, command("run", "labels.within=[N2, N3]", "model.trees=10", "sweep={labels.overlap: [0.2, 0.3], model.keep: [3, 9]}", "select={metric: event_f1, folds: 2}")...)
	if testenv.WantText(t, log, "stages 0, features 0"); strings.Contains(log, "only one variant") {
		t.Error(log)
	}
	for setting, phrase := range map[string]string{
		"labels=five-stage":                 "k-complex finds events, and the labels are of stages",
		"features=[k-complex, eeg-fractal]": "one step that finds them",
		"labels.events=spindle":             `it has ["Kcomplexes"]`,
		"smooth=hmm":                        "which are for epochs",
		"labels.within=[]":                  "the stages to search",
		"features.lag=2":                    "lower dimension or lag",
		`datasets.dreams={path: ` + dir + `, signals: "excerpt{subject}.txt", stages: "Hypnogram_excerpt{subject}.txt", preset: dreams-subjects, rate: 200}`: "no file of events",
	} {
		testenv.WantText(t, start(t, dir, command("plan", setting)...).finish(t, exitUsage).stderr.String(), phrase)
	}
}

func TestSpindleExampleOnRealMarks(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	succeed(t, dir, "DREAMS_SPINDLES="+testenv.Data(t, "dreams", "spindles"), "run", example(t, "spindles"))
	if results, _ := succeed(t, dir, "results"); meanOf(t, results, "event_coverage", "balance", "none") < 0.7 || meanOf(t, results, "auc", "balance", "none") < 0.7 {
		t.Error(results)
	}
	tables, _ := succeed(t, dir, "table", "--over", "seeds")
	t.Log(tables)
}

func TestFractalFeaturesTellRealWakeFromDeepSleep(t *testing.T) {
	t.Parallel()
	wantWakeFromDeepSleep(t, "eeg-fractal", "random-forest", 0.9)
}

func TestFractalExampleOnTwoRealNights(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	tables, log := succeed(t, dir, "EEG="+testenv.Data(t, "eeg-nights"), "run", example(t, "eeg-fractal-paper"))
	testenv.WantText(t, tables+log, "features 2, fits 42", "Table 9.3", " 0 not measured")
	if results, _ := succeed(t, dir, "results"); meanOf(t, results, "balanced_accuracy", "labels", "n3-vs-rest") < 0.7 {
		t.Error(results)
	}
	t.Log(tables)
}

func TestPersistenceStepCanBeSweptWithoutCode(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for s := range 2 {
		writeEEGNight(t, filepath.Join(dir, "demo", "simulated-eeg"), fmt.Sprint("s", s), uint64(s))
	}
	tables, log := succeed(t, dir, "DEMO="+filepath.Join(dir, "demo"), "run", example(t, "persistence-sweep"))
	testenv.WantText(t, tables+log, "features 24, fits 24", "SIMULATED")
	if results, _ := succeed(t, dir, "results"); meanOf(t, results, "accuracy", "variant", "sublevel") < 0.6 {
		t.Error(results)
	}
}
