// Package nights gives the tests of models real data to race their peers on.
package nights

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/stats"
)

// Each hands over a step's features and the stages of the first CGMH training nights.
func Each(t testing.TB, count int, step features.Step, use func(*features.Table, datasets.Hypnogram)) {
	reader := datasets.NewReader(nil)
	listing, err := reader.Scan(t.Context(), datasets.Dataset{
		Preset: "cgmh", Origin: datasets.Origin{Path: testenv.Data(t, "cgmh", "Training")},
		Filter: datasets.Filter{Subjects: []string{fmt.Sprint("1..", count)}},
	})
	testenv.Must(t, err)
	for _, found := range listing.Recordings[:count] {
		recording, err := reader.Signals(t.Context(), found.Source)
		testenv.Must(t, err)
		stages, err := reader.Stages(t.Context(), found.Source)
		testenv.Must(t, err)
		table, err := step.Extract(t.Context(), recording)
		testenv.Must(t, err)
		use(table, stages)
	}
}

// Variability returns the heart-variability features of those nights.
// The classes are NREM, wake and REM, with the weights 1, 4 and 4.
func Variability(t testing.TB, count int) (nights []learn.Labelled) {
	Each(t, count, heart.Variability.New(), func(table *features.Table, stages datasets.Hypnogram) {
		series := learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}.Only(func(epoch int) bool { return stages.At(epoch).Scored() })
		night := learn.Labelled{Series: learn.FitRobustScaler(series).Scaled(series)}
		for _, epoch := range series.Epochs {
			class := map[datasets.Stage]int{datasets.Wake: 1, datasets.REM: 2}[stages[epoch]]
			night.Classes, night.Weights = append(night.Classes, class), append(night.Weights, []float64{1, 4, 4}[class])
		}
		nights = append(nights, night)
	})
	return nights
}

// Rival is a Python script. Its arguments end with a file to train on and one to test on, whose
// rows of doubles are a class, a weight and the features. It prints JSON with its seconds and its classes.
type Rival struct {
	Module, Package, Script string
	Args                    []string
}

// Race trains the rival and a model on the first half of the nights. It returns the
// confusions on the rest and the times to train, the model's first.
func (r Rival) Race(t testing.TB, nights []learn.Labelled, fit func(train []learn.Labelled) learn.Model) (confusions [2]stats.Confusion, times [2]time.Duration) {
	train, test, dir := nights[:len(nights)/2], nights[len(nights)/2:], t.TempDir()
	write := func(name string, nights []learn.Labelled) string {
		var values []float64
		for _, night := range nights {
			for i, class := range night.Classes {
				values = append(append(values, float64(class), night.Weights[i]), night.Row(i)...)
			}
		}
		data, err := binary.Append(nil, binary.NativeEndian, values)
		testenv.Must(t, err)
		return testenv.Write(t, filepath.Join(dir, name), data)
	}
	args := slices.Concat([]string{"-c", r.Script}, r.Args, []string{strconv.Itoa(train[0].Width), write("train", train), write("test", test)})
	command := exec.Command(testenv.Python(t, r.Module, r.Package), args...)
	command.Stderr = t.Output()
	output, err := command.Output()
	testenv.Must(t, err)
	var peer struct {
		Seconds float64
		Classes []int
	}
	testenv.Must(t, json.Unmarshal(output, &peer))

	start := time.Now()
	m := fit(train)
	times = [2]time.Duration{time.Since(start), time.Duration(peer.Seconds * float64(time.Second))}
	ours, theirs := stats.NewConfusion(3), stats.NewConfusion(3)
	for _, night := range test {
		prediction, err := m.Predict(t.Context(), night.Series)
		testenv.Must(t, err)
		ours.Count(night.Classes, prediction.Classes)
		theirs.Count(night.Classes, peer.Classes[:len(night.Classes)])
		peer.Classes = peer.Classes[len(night.Classes):]
	}
	return [2]stats.Confusion{ours, theirs}, times
}
