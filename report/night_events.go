package report

import (
	"io"
	"math"
	"slices"
	"strconv"
)

// Detections returns the candidates that a model of events took for such.
func (n Night) Detections() (rows []int) {
	for i, class := range n.Prediction.Classes {
		if class == 0 {
			rows = append(rows, i)
		}
	}
	return rows
}

// WriteEvents writes a row for each detected event, with its onset from the file's first sample.
func (n Night) WriteEvents(w io.Writer) error {
	rows := [][]string{{"onset", "duration", "event", "epoch", "score"}}
	for _, i := range n.Detections() {
		rows = append(rows, []string{fixed(n.Grid.Offset+n.Spans[i].Onset, 3), fixed(n.Spans[i].Duration, 3), n.Classes[0].Name, strconv.Itoa(n.Epochs[i]), number(n.Scores[0][i])})
	}
	return writeCSV(w, rows)
}

// WriteEventStatistics writes CSV with a row for each of some nights.
func WriteEventStatistics(w io.Writer, nights []Night) error {
	rows := [][]string{{"file", "searched_time", "candidates", "events", "density"}}
	for _, n := range nights {
		minutes, events := float64(len(slices.Compact(slices.Clone(n.Epochs))))*n.Grid.Length/60, len(n.Detections())
		rows = append(rows, []string{n.File, rounded(minutes), strconv.Itoa(len(n.Epochs)), strconv.Itoa(events), rounded(float64(events) / minutes)})
	}
	return writeCSV(w, rows)
}

func rounded(v float64) string { return number(math.Round(v*1e4) / 1e4) }
