// Package frame stores tables as Parquet when their columns are known only at
// run time.
package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
)

// Column is one column: of floats, of whole numbers, or of texts, which are
// held as indexes into Levels.
type Column struct {
	Name   string
	Kind   Kind
	Floats []float64
	Ints   []int
	Levels []string
}

// Len returns the number of rows.
func (c Column) Len() int { return max(len(c.Floats), len(c.Ints)) }

// Text returns a row of a column of whole numbers or texts.
func (c Column) Text(row int) string {
	if c.Kind == Text {
		return c.Levels[c.Ints[row]]
	}
	return strconv.Itoa(c.Ints[row])
}

// Kind is the type of a column's values.
type Kind int

// The kinds of column.
const (
	Float Kind = iota
	Int
	Text
)

// chunk is how many values pass to or from the library at a time.
const chunk = 1024

// Encode returns the columns, which must be equally long, as a Parquet file
// that names its format version. Nothing is compressed: floats gain little,
// and a compressor's bytes may differ between processors.
func Encode(columns []Column, format int) ([]byte, error) {
	schema, err := schemaOf(columns, Column.node)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	writer := parquet.NewWriter(&file, schema,
		parquet.CreatedBy("sleepfold", fmt.Sprintf("%d.0.0", format), "format"),
		parquet.KeyValueMetadata("sleepfold.format", fmt.Sprint(format)))
	for i, column := range columns {
		if err := column.write(writer.ColumnWriters()[i]); err != nil {
			return nil, err
		}
	}
	err = writer.Close()
	return file.Bytes(), err
}

func schemaOf(columns []Column, node func(Column) parquet.Node) (*parquet.Schema, error) {
	schema := orderedGroup{Group: parquet.Group{}}
	for _, column := range columns {
		if schema.Group[column.Name] != nil {
			return nil, fmt.Errorf("two columns are called %q", column.Name)
		}
		schema.Group[column.Name] = node(column)
		schema.fields = append(schema.fields, parquet.Group{column.Name: node(column)}.Fields()...)
	}
	return parquet.NewSchema("table", schema), nil
}

// orderedGroup keeps its fields in order, where parquet.Group sorts them by name.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func (c Column) node() parquet.Node {
	switch c.Kind {
	case Int:
		return parquet.Encoded(parquet.Int(32), &parquet.DeltaBinaryPacked)
	case Text:
		return parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	default:
		return parquet.Leaf(parquet.DoubleType)
	}
}

func (c Column) write(writer *parquet.ColumnWriter) error {
	levels := make([]parquet.Value, len(c.Levels))
	for i, level := range c.Levels {
		levels[i] = parquet.ByteArrayValue([]byte(level))
	}
	values := make([]parquet.Value, min(c.Len(), chunk))
	for start := 0; start < c.Len(); start += chunk {
		values = values[:min(c.Len()-start, chunk)]
		for k := range values {
			switch c.Kind {
			case Float:
				values[k] = parquet.DoubleValue(c.Floats[start+k])
			case Int:
				values[k] = parquet.Int32Value(int32(c.Ints[start+k]))
			case Text:
				values[k] = levels[c.Ints[start+k]]
			}
		}
		if _, err := writer.WriteRowValues(values); err != nil {
			return err
		}
	}
	return nil
}

// Decode returns the columns of a file that [Encode] wrote. The levels of a
// text column are in order of first appearance.
func Decode(data []byte) ([]Column, error) {
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	if file.NumRows() < 0 || file.NumRows() > 8*int64(len(data)) {
		return nil, fmt.Errorf("%d bytes cannot hold %d rows", len(data), file.NumRows())
	}
	var columns []Column
	buffer := make([]parquet.Value, chunk)
	for _, leaf := range file.Root().Columns() {
		column := Column{Name: leaf.Name()}
		switch leaf.Type().Kind() {
		case parquet.Int32:
			column.Kind = Int
		case parquet.ByteArray:
			column.Kind = Text
		}
		if column.Kind == Float {
			column.Floats = make([]float64, 0, file.NumRows())
		} else {
			column.Ints = make([]int, 0, file.NumRows())
		}
		pages := leaf.Pages()
		if err := errors.Join(column.read(pages, buffer), pages.Close()); err != nil {
			return nil, fmt.Errorf("column %s: %w", column.Name, err)
		}
		if int64(column.Len()) != file.NumRows() {
			return nil, fmt.Errorf("column %s has %d of %d rows", column.Name, column.Len(), file.NumRows())
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (c *Column) read(pages parquet.Pages, buffer []parquet.Value) error {
	for {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if data := page.Data(); c.Kind == Float && data.Kind() == encoding.Double && page.Dictionary() == nil && page.NumNulls() == 0 {
			c.Floats, err = append(c.Floats, data.Double()...), io.EOF // all at once
		}
		for values := page.Values(); err == nil; {
			var n int
			n, err = values.ReadValues(buffer)
			for _, value := range buffer[:n] {
				c.add(value)
			}
		}
		parquet.Release(page)
		if !errors.Is(err, io.EOF) {
			return err
		}
	}
}

func (c *Column) add(value parquet.Value) {
	switch c.Kind {
	case Float:
		c.Floats = append(c.Floats, value.Double())
	case Int:
		c.Ints = append(c.Ints, int(value.Int32()))
	case Text:
		// Levels are few or come in runs, so the last is the likeliest.
		level := len(c.Levels) - 1
		for level >= 0 && c.Levels[level] != string(value.ByteArray()) {
			level--
		}
		if level < 0 {
			level, c.Levels = len(c.Levels), append(c.Levels, string(value.ByteArray()))
		}
		c.Ints = append(c.Ints, level)
	}
}
