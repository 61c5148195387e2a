package frame

import (
	"fmt"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"
)

// RowWriter streams a table of any length as compressed Parquet.
type RowWriter struct {
	writer  *parquet.GenericWriter[any] // of rows, whose schema is known only now
	columns []Column
	row     parquet.Row
}

// NewRowWriter starts a table that has the columns' names and kinds.
func NewRowWriter(w io.Writer, columns []Column) (*RowWriter, error) {
	schema, err := schemaOf(columns, func(c Column) parquet.Node { return parquet.Optional(c.node()) })
	if err != nil {
		return nil, err
	}
	return &RowWriter{writer: parquet.NewGenericWriter[any](w, schema, parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(250_000)), columns: columns}, nil
}

// Write adds a row, given as it would stand in CSV. An empty number is null.
func (w *RowWriter) Write(cells []string) error {
	w.row = w.row[:0]
	for i, cell := range cells {
		value, defined := parquet.ByteArrayValue([]byte(cell)), 1
		if kind := w.columns[i].Kind; kind != Text && cell == "" {
			value, defined = parquet.NullValue(), 0
		} else if kind != Text {
			number, err := strconv.ParseFloat(cell, 64)
			if err != nil {
				return fmt.Errorf("column %s: %w", w.columns[i].Name, err)
			}
			if value = parquet.DoubleValue(number); kind == Int {
				value = parquet.Int32Value(int32(number))
			}
		}
		w.row = append(w.row, value.Level(0, defined, i))
	}
	_, err := w.writer.WriteRows([]parquet.Row{w.row})
	return err
}

// Close completes the file.
func (w *RowWriter) Close() error { return w.writer.Close() }
