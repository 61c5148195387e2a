// Own-step is Sleepfold with one more feature step. It has every command, and
// its workers can do that step's tasks:
//
//	go run ./examples/own-step demo --set 'features={step: beat-count, window: 3}'
package main

import (
	"context"
	"os"
	"slices"

	"github.com/sleepfold/sleepfold/cli"
	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/method"
)

// beatCount is the step's parameters. Its tags give the spec's keys, their
// checks and their help, and its values enter the cache key.
type beatCount struct {
	Window int `json:"window" min:"1" help:"epochs to count over: the scored one and those before it"`
}

func (*beatCount) Needs() []datasets.Need { return []datasets.Need{{datasets.Beats}} }

func (b *beatCount) Extract(ctx context.Context, recording *datasets.Recording) (*features.Table, error) {
	beatsBefore := func(epoch int) int {
		n, _ := slices.BinarySearch(recording.Beats, float64(epoch)*recording.EpochLength)
		return n
	}
	table := &features.Table{Columns: []string{"beats"}}
	for epoch := range recording.Epochs {
		if first := epoch + 1 - b.Window; first < 0 {
			table.Drop(epoch, "its window starts before the recording")
		} else {
			table.Add(epoch, []float64{float64(beatsBefore(epoch+1) - beatsBefore(first))})
		}
	}
	return table, ctx.Err()
}

func main() {
	features.Steps.Register(method.Definition[features.Step]{
		Name:    "beat-count",
		Version: 1, // raise it whenever the same input gives another output
		Summary: "The number of heart beats in a window.",
		New:     func() features.Step { return &beatCount{Window: 1} },
	})
	os.Exit(cli.Main())
}
