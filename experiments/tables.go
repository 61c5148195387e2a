package experiments

import (
	"errors"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/frame"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/stats"
	"github.com/sleepfold/sleepfold/store"
)

// EncodeFeatures returns the rows of a table as Parquet: the column epoch, then
// one for each feature.
func EncodeFeatures(table *features.Table) ([]byte, error) {
	return frame.Encode(columnsOf(table), store.Format)
}

func columnsOf(table *features.Table) []frame.Column {
	columns := []frame.Column{{Name: "epoch", Kind: frame.Int, Ints: table.Epochs}}
	for j, name := range table.Columns {
		values := make([]float64, len(table.Epochs))
		for i := range values {
			values[i] = table.Row(i)[j]
		}
		columns = append(columns, frame.Column{Name: name, Floats: values})
	}
	return columns
}

// decodeFeatures reverses [EncodeFeatures].
func decodeFeatures(data []byte) (*features.Table, error) {
	columns, err := frame.Decode(data)
	if err != nil {
		return nil, err
	}
	return tableOf(columns)
}

func tableOf(columns []frame.Column) (*features.Table, error) {
	if len(columns) == 0 || columns[0].Kind != frame.Int || slices.ContainsFunc(columns[1:], func(c frame.Column) bool { return c.Kind != frame.Float }) {
		return nil, errors.New("the features are not an epoch and numbers")
	}
	epochs, columns := columns[0].Ints, columns[1:]
	table := &features.Table{Epochs: epochs, Values: make([]float64, len(epochs)*len(columns))}
	for j, column := range columns {
		table.Columns = append(table.Columns, column.Name)
		for i, value := range column.Floats {
			table.Values[i*len(columns)+j] = value
		}
	}
	return table, nil
}

// Predicted is a model's answer for one recording, beside the expert's.
type Predicted struct {
	Recording store.Digest
	Epochs    []int
	// Spans are set if the rows are candidates for events.
	Spans []datasets.Span
	Truth []int
	learn.Prediction
}

// Score sums the predictions up, but for the epochs that were dropped. Events is nil unless they are of candidates.
func (p Predicted) Score(classes spec.Classes, events *spec.Events, expert Stages) Score {
	score := Score{Recording: p.Recording, Confusion: stats.NewConfusion(len(classes)), AUC: Figure(stats.MacroAUC(p.Truth, p.Scores))}
	if score.Confusion.Count(p.Truth, p.Classes); events != nil {
		score.Events = p.scoreEvents(*events, classes, expert)
	}
	return score
}

// FalseTruth returns the first row whose truth is not the expert's, or -1.
func (p Predicted) FalseTruth(classes spec.Classes, events *spec.Events, expert Stages) int {
	var truth []int
	if events != nil {
		truth = expert.eventTruth(*events, p.Spans)
	}
	for row, epoch := range p.Epochs {
		if epoch < 0 || events == nil && classes.Of(expert.Stages.At(epoch)) != p.Truth[row] ||
			events != nil && (row >= len(truth) || truth[row] != p.Truth[row] || expert.unsearched(epoch, classes) != "") {
			return row
		}
	}
	return -1
}

// EncodePredictions returns predictions as Parquet, with the columns recording,
// epoch, truth, predicted, and score_CLASS for each class. Candidates have onset and duration after those.
func EncodePredictions(classes []string, recordings []Predicted) ([]byte, error) {
	id, epoch := frame.Column{Name: "recording", Kind: frame.Text}, frame.Column{Name: "epoch", Kind: frame.Int}
	truth := frame.Column{Name: "truth", Kind: frame.Text, Levels: classes}
	predicted := frame.Column{Name: "predicted", Kind: frame.Text, Levels: classes}
	scores := make([]frame.Column, len(classes))
	for k, class := range classes {
		scores[k].Name = "score_" + class
	}
	spans := []frame.Column{{Name: "onset"}, {Name: "duration"}}
	for level, r := range recordings {
		for _, span := range r.Spans {
			spans[0].Floats, spans[1].Floats = append(spans[0].Floats, span.Onset), append(spans[1].Floats, span.Duration)
		}
		id.Levels = append(id.Levels, r.Recording.String())
		id.Ints = append(id.Ints, slices.Repeat([]int{level}, len(r.Epochs))...)
		epoch.Ints = append(epoch.Ints, r.Epochs...)
		truth.Ints = append(truth.Ints, r.Truth...)
		predicted.Ints = append(predicted.Ints, r.Classes...)
		for k := range scores {
			scores[k].Floats = append(scores[k].Floats, r.Scores[k]...)
		}
	}
	if len(spans[0].Floats) == 0 {
		spans = nil
	}
	return frame.Encode(slices.Concat([]frame.Column{id, epoch, truth, predicted}, scores, spans), store.Format)
}

// decodePredictions reverses [EncodePredictions], but for recordings with no epoch.
func decodePredictions(classes []string, data []byte) ([]Predicted, error) {
	columns, err := frame.Decode(data)
	if err != nil {
		return nil, err
	}
	kinds := append([]frame.Kind{frame.Text, frame.Int, frame.Text, frame.Text}, slices.Repeat([]frame.Kind{frame.Float}, len(classes))...)
	var spans []frame.Column
	if len(columns) == len(kinds)+2 && columns[len(kinds)].Name == "onset" {
		spans, kinds = columns[len(kinds):], append(kinds, frame.Float, frame.Float)
	}
	if !slices.EqualFunc(columns, kinds, func(c frame.Column, kind frame.Kind) bool { return c.Kind == kind }) {
		return nil, errors.New("the predictions do not have a score for each class")
	}
	id, epoch, truth, predicted, scores := columns[0], columns[1], columns[2], columns[3], columns[4:][:len(classes)]
	for _, column := range []frame.Column{truth, predicted} {
		for i, level := range column.Ints {
			if column.Ints[i] = slices.Index(classes, column.Levels[level]); column.Ints[i] < 0 {
				return nil, errors.New("the predictions name a class that the run does not have")
			}
		}
	}
	var recordings []Predicted
	err = eachRecording(id, func(recording store.Digest, start, end int) {
		r := Predicted{Recording: recording, Epochs: epoch.Ints[start:end], Truth: truth.Ints[start:end]}
		r.Classes = predicted.Ints[start:end]
		for _, column := range scores {
			r.Scores = append(r.Scores, column.Floats[start:end])
		}
		for row := start; row < end && spans != nil; row++ {
			r.Spans = append(r.Spans, datasets.Span{Onset: spans[0].Floats[row], Duration: spans[1].Floats[row]})
		}
		recordings = append(recordings, r)
	})
	return recordings, err
}

// eachRecording hands over the rows of each recording in a column of their IDs.
func eachRecording(ids frame.Column, use func(id store.Digest, start, end int)) error {
	start := 0
	for level, text := range ids.Levels {
		var id store.Digest
		if err := id.UnmarshalText([]byte(text)); err != nil {
			return err
		}
		rows, _ := slices.BinarySearch(ids.Ints[start:], level+1)
		use(id, start, start+rows)
		start += rows
	}
	return nil
}
