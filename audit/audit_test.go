package audit_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"
	"testing"

	"github.com/sleepfold/sleepfold/audit"
	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// drifting adds more of its noise each time that it is called.
type drifting struct {
	Noise float64 `json:"noise"`
}

var calls atomic.Int32

func (*drifting) Needs() []datasets.Need { return []datasets.Need{{datasets.Beats}} }

func (d *drifting) Extract(_ context.Context, recording *datasets.Recording) (*features.Table, error) {
	table, drift := &features.Table{Columns: []string{"x"}}, d.Noise*float64(calls.Add(1))
	for epoch := range recording.Epochs {
		table.Add(epoch, []float64{float64(epoch%7) + drift})
	}
	return table, nil
}

func init() {
	features.Steps.Register(method.Definition[features.Step]{Name: "drifting", Version: 1, New: func() features.Step { return new(drifting) }})
}

type audited struct {
	*fixture.Lab
	t      *testing.T
	run    experiments.Run
	record *experiments.Record
}

func newRun(t *testing.T, overrides ...string) *audited {
	lab := fixture.NewLab(t)
	run, err := lab.Execute(t, lab.Plan(t, overrides...), experiments.Manner{})
	testenv.Must(t, err)
	return &audited{lab, t, run, lab.Open(t, run)}
}

// want audits, and checks the verdict and that the findings have each phrase.
func (a *audited) want(o audit.Options, verdict audit.Verdict, phrases ...string) audit.Report {
	a.t.Helper()
	o.Tolerance, o.Worker = 1e-6, experiments.Worker{Memory: 1e9, Parts: experiments.ThisProgram()}
	o.Execute = func(_ context.Context, scratch *store.Store, plan *experiments.Plan) (experiments.Run, error) {
		return (&fixture.Lab{Store: scratch}).Execute(a.t, plan, experiments.Manner{KeepGoing: true})
	}
	report, _, err := audit.Run(a.t.Context(), a.Store, a.run, o)
	testenv.Must(a.t, err)
	var findings []audit.Finding
	for _, check := range report.Checks {
		findings = append(findings, check.Findings...)
	}
	if report.Verdict != verdict {
		a.t.Errorf("%s, want %s: %v", report.Verdict, verdict, findings)
	}
	testenv.WantText(a.t, fmt.Sprint("First: ", report.First, findings), phrases...)
	return report
}

func (a *audited) flip(path string) {
	data := testenv.Read(a.t, path)
	data[len(data)/2] ^= 1
	testenv.Write(a.t, path, data)
}

func (a *audited) output(task int, name string) string {
	return a.ObjectPath(a.record.Tasks[task].Outputs.Digest(name))
}

// forge stores the record as it now is, as a careful forger would.
func (a *audited) forge() {
	var err error
	a.run.Record, err = store.PutJSON(a.t.Context(), a.Store, a.record)
	testenv.Must(a.t, err)
}

func (a *audited) fingerprint() (sum []byte) {
	files := os.DirFS(a.Path(".sleepfold"))
	testenv.Must(a.t, fs.WalkDir(files, ".", func(name string, _ fs.DirEntry, err error) error {
		data, _ := fs.ReadFile(files, name) // a folder has none
		sum = fmt.Append(sum, name, store.Sum(data))
		return err
	}))
	return sum
}

func TestSoundRunIsIdenticalAndStaysUntouched(t *testing.T) {
	a := newRun(t, "validation={scheme: k-fold, folds: 2}", "sweep.model.c=[0.1, 1]", "select={folds: 2}", "final=true", "seeds=1")
	before := a.fingerprint()
	for share, want := range map[float64]int{1: len(a.record.Tasks), 0.1: 1 + 1 + 2} {
		if check := a.want(audit.Options{Share: share}, audit.Identical).Checks[5]; check.Checked != want {
			t.Errorf("%v of the tasks are %d, want %d", share, check.Checked, want)
		}
	}
	if !bytes.Equal(before, a.fingerprint()) {
		t.Error("the audit changed the store")
	}

	pick := &a.record.Contests[0].Picks[0]
	pick.Chosen = 1 - pick.Chosen
	a.forge()
	a.want(audit.Options{}, audit.Different, "contests[0].picks[0].chosen")
}

func TestFlippedBytesAreNamedAndRepaired(t *testing.T) {
	a := newRun(t)
	before, fit := a.fingerprint(), a.record.Fits[1].Task
	a.flip(a.output(1, experiments.OutputFeatures))
	a.want(audit.Options{}, audit.Different, "First: features of the task (heart-persistence of a/a1): ", "is damaged")

	a.flip(a.output(fit, experiments.OutputPredictions))
	a.flip(a.output(fit, experiments.OutputSplit))
	testenv.Must(t, os.Remove(a.output(0, experiments.OutputStages)))
	a.flip(a.Path(fmt.Sprintf(".sleepfold/results/%.2s/%[1]s.json", a.record.Tasks[3].Key)))
	a.want(audit.Options{}, audit.Different, "predictions of the fit (seed 2, fold 1)", "is missing", "the entry of the task (heart-persistence of a/a2)", "cannot be read")
	if report := a.want(audit.Options{Repair: true}, audit.Identical); len(report.Repaired) != 5 || !bytes.Equal(before, a.fingerprint()) {
		t.Errorf("after repairing %q, the store is not as it was", report.Repaired)
	}

	a.flip(a.output(1, experiments.OutputFeatures))
	testenv.Must(t, os.RemoveAll(a.Path("a")))
	a.want(audit.Options{Repair: true}, audit.Different, "not repaired: ", "an input file is missing")
}

func TestEditedFiguresAreNamed(t *testing.T) {
	t.Run("in the record's file", func(t *testing.T) {
		a := newRun(t)
		path := a.ObjectPath(a.run.Record)
		testenv.Write(t, path, bytes.Replace(testenv.Read(t, path), []byte(`"used":2`), []byte(`"used":9`), 1))
		a.want(audit.Options{}, audit.Different, "First: the record: ", "does not match its digest", "coverage[0].recordings[0].used is 9")
	})
	t.Run("with every digest made to fit", func(t *testing.T) {
		a := newRun(t)
		outputs := a.record.Tasks[a.record.Fits[0].Task].Outputs
		var evaluation experiments.Evaluation
		testenv.Must(t, json.Unmarshal(testenv.Read(t, a.output(a.record.Fits[0].Task, experiments.OutputEvaluation)), &evaluation))
		evaluation.Recordings[2].AUC = 0.999
		var err error
		outputs[3].Digest, err = store.PutJSON(t.Context(), a.Store, evaluation)
		testenv.Must(t, err)
		a.forge()
		a.want(audit.Options{Archive: true}, audit.Different, "First: the fit (seed 1, fold 1): on ", "auc is 0.999 as stored")
	})
	t.Run("a parameter", func(t *testing.T) {
		a := newRun(t)
		a.record.Spec.Variants[0].Model.Params = []byte(`{"c":5,"tolerance":1e-8}`)
		a.forge()
		a.want(audit.Options{}, audit.Different, "its key does not follow from the recorded spec")
	})
	t.Run("an index", func(t *testing.T) {
		a := newRun(t)
		a.record.Fits[0].Fold = 7
		a.forge()
		a.want(audit.Options{}, audit.Different, "item 0 of its fits does not fit", "nothing else can be checked")
	})
}

func TestLeakageIsFound(t *testing.T) {
	a := newRun(t, "validation=leave-one-subject-out", "seeds=1")
	fold := &a.record.Folds[3] // tests b1a and b1b
	fold.Train, fold.Test = append(fold.Train, fold.Test[0]), fold.Test[1:]
	a.forge()
	a.want(audit.Options{}, audit.Different, "fold 4: leakage: subject b1 on both sides of a split", "other recordings or features than its fold has")
}

func TestInputsThatChangedOrWentAway(t *testing.T) {
	a := newRun(t)
	testenv.Must(t, os.Rename(a.Path("a"), a.Path("elsewhere")))
	if report := a.want(audit.Options{Share: 1}, audit.Unverified, "not found; name the folder", "not recomputed"); report.Checks[1].Unchecked != 9 || report.Checks[5].Unchecked != 6 {
		t.Errorf("%+v, %+v", report.Checks[1], report.Checks[5])
	}
	night := simulate.Older.Night(5, fixture.Epochs)
	night.Beats[9] += 0.004
	a.WriteNight(t, "b/b2", night)
	a.want(audit.Options{}, audit.Different, "First: "+a.Path("b/b2.ecg")+": its content has changed")
}

func TestStepThatIsNotDeterministic(t *testing.T) {
	newRun(t, "features={step: drifting, noise: 0.01}").want(audit.Options{Share: 0.1}, audit.Different,
		"First: the task (drifting of ", "in its features, x in row 1 is ", "not deterministic")
	newRun(t, "features={step: drifting, noise: 1e-13}", "normalize=none").want(audit.Options{Share: 0.1, Seed: 1}, audit.WithinTolerance, "drifting of ")
}

func TestStepOfAnotherVersionIsNotPassed(t *testing.T) {
	a := newRun(t)
	a.record.Spec.Variants[0].Features[0].Version = 0
	a.forge()
	a.want(audit.Options{Share: 1}, audit.Unverified, "needs version 0 of heart-persistence", "cannot derive it")
}
