package report

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/figure"
	"github.com/sleepfold/sleepfold/internal/chart"
)

// Night is a recording that a model has scored.
type Night struct {
	File    string
	Classes spec.Classes
	Start   datasets.Moment
	Grid    datasets.Grid
	experiments.Scored
	// Mark says on the plot that the model knows only simulated data, if so.
	Mark string
}

const unscored = -1

// classes returns the class of every epoch.
func (n Night) classes() []int {
	classes := slices.Repeat([]int{unscored}, len(n.Epochs)+len(n.Dropped))
	for i, epoch := range n.Epochs {
		classes[epoch] = n.Prediction.Classes[i]
	}
	return classes
}

// scores returns a class's score for every epoch.
func (n Night) scores(class int) []float64 {
	scores := slices.Repeat([]float64{math.NaN()}, len(n.Epochs)+len(n.Dropped))
	for i, epoch := range n.Epochs {
		scores[epoch] = n.Scores[class][i]
	}
	return scores
}

// WriteCSV writes a row for every epoch. One that was not scored has the reason instead of a stage.
func (n Night) WriteCSV(w io.Writer) error {
	classes := n.classes()
	rows := [][]string{{"epoch", "onset", "duration", "stage"}}
	for epoch, class := range classes {
		row := []string{strconv.Itoa(epoch), number(n.Grid.Offset + float64(epoch)*n.Grid.Length), number(n.Grid.Length), ""}
		if class != unscored {
			row[3] = n.Classes[class].Name
		}
		rows = append(rows, row)
	}
	add := func(name string, cell func(epoch int) string) {
		rows[0] = append(rows[0], name)
		for epoch := range classes {
			rows[1+epoch] = append(rows[1+epoch], cell(epoch))
		}
	}
	for k, class := range n.Classes {
		scores := n.scores(k)
		add("score_"+class.Name, func(epoch int) string { return number(scores[epoch]) })
	}
	reasons := make([]string, len(classes))
	for _, drop := range n.Dropped {
		reasons[drop.Epoch] = drop.Reason
	}
	add("dropped", func(epoch int) string { return reasons[epoch] })
	return writeCSV(w, rows)
}

// EDF returns the hypnogram as EDF+ annotations, with each class's scores as a signal.
func (n Night) EDF() []byte {
	file := edf.Epochs{Start: n.Start.Time, Dated: n.Start.Dated, Offset: n.Grid.Offset, Length: n.Grid.Length}
	for _, class := range n.classes() {
		name := "?"
		if class != unscored {
			name = standardName(n.Classes[class])
		}
		file.Labels = append(file.Labels, "Sleep stage "+name)
	}
	for k, class := range n.Classes {
		file.Traces = append(file.Traces, edf.Trace{Label: "Score " + class.Name, Values: n.scores(k)})
	}
	return file.Encode()
}

// standardName is that of the EDF+ standard for a class of one stage.
func standardName(class spec.Class) string {
	switch {
	case slices.Equal(class.Stages, []datasets.Stage{datasets.REM}):
		return "R"
	case len(class.Stages) == 1 || slices.Equal(class.Stages, []datasets.Stage{datasets.N3, datasets.N4}):
		return class.Stages[0].String()
	}
	return class.Name
}

// SVG returns a plot of the hypnogram and the scores.
func (n Night) SVG() []byte {
	classes := n.classes()
	stages := hypnogramPanel("Predicted stages of "+n.File, n.Classes.Names(), classes, n.Grid.Length)
	scores := figure.Panel{X: stages.X, Y: figure.Axis{Label: "score"}, Flat: true}
	scores.X.Label = "hours"
	hours := make([]float64, len(classes))
	for epoch := range hours {
		hours[epoch] = (float64(epoch) + 0.5) * n.Grid.Length / 3600
	}
	for k, class := range n.Classes {
		scores.Series = append(scores.Series, figure.Series{Name: class.Name, X: hours, Y: n.scores(k)})
	}
	return chart.SVG(figure.Figure{Title: stages.Title, Panels: []figure.Panel{stages, scores}}, n.Mark)
}

func hypnogramPanel(title string, names []string, classes []int, epochLength float64) figure.Panel {
	var steps figure.Series
	hours := func(epoch int) float64 { return float64(epoch) * epochLength / 3600 }
	for epoch, class := range classes {
		y := float64(class)
		if class == unscored {
			y = math.NaN()
		}
		if epoch == 0 || class != classes[epoch-1] {
			steps.X, steps.Y = append(steps.X, hours(epoch), 0), append(steps.Y, y, y)
		}
		steps.X[len(steps.X)-1] = hours(epoch + 1)
	}
	return figure.Panel{Title: title, X: figure.Axis{Max: hours(len(classes))}, Y: figure.Axis{Names: names}, Series: []figure.Series{steps}}
}

// WriteSleepStatistics writes CSV with a row for each of some nights of one
// model. Times are in minutes. What the model's classes cannot tell is empty.
func WriteSleepStatistics(w io.Writer, nights []Night) error {
	rows := [][]string{{"file", "recording_time", "unscored", "total_sleep_time", "sleep_efficiency", "sleep_latency", "rem_latency", "wake_after_onset"}}
	for _, class := range nights[0].Classes {
		rows[0] = append(rows[0], "time_"+class.Name)
	}
	for _, night := range nights {
		row := []string{night.File}
		for _, figure := range night.statistics() {
			row = append(row, rounded(figure))
		}
		rows = append(rows, row)
	}
	return writeCSV(w, rows)
}

func (n Night) statistics() []float64 {
	classes, nan := n.classes(), math.NaN()
	minutes := func(epochs int) float64 { return float64(epochs) * n.Grid.Length / 60 }
	timeIn := func(class int, from int) float64 {
		return minutes(len(slices.DeleteFunc(slices.Clone(classes[from:]), func(c int) bool { return c != class })))
	}
	only := func(stage datasets.Stage) int {
		return slices.IndexFunc(n.Classes, func(c spec.Class) bool { return slices.Equal(c.Stages, []datasets.Stage{stage}) })
	}
	sleep, efficiency, latency, remLatency, awake := nan, nan, nan, nan, nan
	if wake := only(datasets.Wake); wake >= 0 && len(n.Classes.Omitted()) == 0 && len(n.Epochs) > 0 {
		sleep = minutes(len(n.Epochs)) - timeIn(wake, 0)
		efficiency = sleep / minutes(len(n.Epochs))
		if onset := slices.IndexFunc(classes, func(c int) bool { return c != wake && c != unscored }); onset >= 0 {
			latency, awake = minutes(onset), timeIn(wake, onset)
			if rem := only(datasets.REM); rem >= 0 && slices.Contains(classes, rem) {
				remLatency = minutes(slices.Index(classes, rem) - onset)
			}
		}
	}
	figures := []float64{minutes(len(classes)), timeIn(unscored, 0), sleep, efficiency, latency, remLatency, awake}
	for k := range n.Classes {
		figures = append(figures, timeIn(k, 0))
	}
	return figures
}
