package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/svm"
	"github.com/sleepfold/sleepfold/method"
)

// registerTestMethods adds a cheap step and a model that a test can hold in the
// middle of a task, so that no fault depends on timing.
func registerTestMethods() {
	version, _ := strconv.Atoi(os.Getenv("STEP_VERSION"))
	features.Steps.Register(method.Definition[features.Step]{Name: "test-pulse", Version: max(version, 1), New: func() features.Step { return new(pulse) }})
	learn.Learners.Register(method.Definition[learn.Learner]{Name: "test-svm", Version: 1, New: func() learn.Learner { return new(gatedSVM) }})
}

// gate holds every task after the first few while the file gate-NAME exists, and
// says so in a file held-NAME-PID-….
type gate struct {
	name   string
	passed atomic.Int32
}

var featureGate, fitGate = gate{name: "features"}, gate{name: "fits"}

func (g *gate) pass(ctx context.Context) error {
	text, err := os.ReadFile("gate-" + g.name)
	if free, _ := strconv.Atoi(string(text)); err != nil || int(g.passed.Add(1)) <= free {
		return nil //nolint:nilerr // no file, no gate
	}
	if err := os.WriteFile(fmt.Sprintf("held-%s-%d-%s", g.name, os.Getpid(), rand.Text()), nil, 0o600); err != nil {
		return err
	}
	for _, err := os.Stat("gate-" + g.name); err == nil && ctx.Err() == nil; _, err = os.Stat("gate-" + g.name) {
		time.Sleep(5 * time.Millisecond)
	}
	return ctx.Err()
}

// pulse gives the number of beats in each epoch and their last interval.
type pulse struct{}

func (*pulse) Needs() []datasets.Need { return []datasets.Need{{datasets.Beats}} }

func (*pulse) Extract(ctx context.Context, recording *datasets.Recording) (*features.Table, error) {
	rows := make([][2]float64, recording.Epochs)
	for i := 1; i < len(recording.Beats); i++ {
		if epoch := int(recording.Beats[i] / recording.EpochLength); epoch < len(rows) {
			rows[epoch] = [2]float64{rows[epoch][0] + 1, recording.Beats[i] - recording.Beats[i-1]}
		}
	}
	table := &features.Table{Columns: []string{"beats", "interval"}}
	for epoch, row := range rows {
		table.Add(epoch, row[:])
	}
	return table, featureGate.pass(ctx)
}

type gatedSVM struct {
	Fate string `json:"fate" oneof:"fit,crash,fail"`
}

func (*gatedSVM) NewModel() learn.Model { return svm.Linear.New().NewModel() }

func (m *gatedSVM) Fit(ctx context.Context, training learn.Training) (learn.Model, error) {
	switch m.Fate {
	case "crash":
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
		select {}
	case "fail":
		return nil, errors.New("this model never converges")
	}
	if err := fitGate.pass(ctx); err != nil {
		return nil, err
	}
	return svm.Linear.New().Fit(ctx, training)
}
