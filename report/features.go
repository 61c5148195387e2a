package report

import (
	"encoding/csv"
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
	return csv.NewWriter(w).WriteAll(rows)
}
