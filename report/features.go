package report

import (
	"io"
	"strconv"

	"github.com/sleepfold/sleepfold/features"
)

// WriteFeatures writes a recording's features as CSV, behind the column epoch.
func WriteFeatures(w io.Writer, table *features.Table) error {
	rows := [][]string{append([]string{"epoch"}, table.Columns...)}
	for i, epoch := range table.Epochs {
		row := []string{strconv.Itoa(epoch)}
		for _, value := range table.Row(i) {
			row = append(row, number(value))
		}
		rows = append(rows, row)
	}
	return writeCSV(w, rows)
}

// WriteTimes writes the times of events as CSV, in seconds to the microsecond.
func WriteTimes(w io.Writer, times []float64) error {
	rows := [][]string{{"time"}}
	for _, time := range times {
		rows = append(rows, []string{strconv.FormatFloat(time, 'f', 6, 64)})
	}
	return writeCSV(w, rows)
}
