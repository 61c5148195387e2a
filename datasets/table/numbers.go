// Package table reads tables of numbers from text files.
package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/text"
)

// Row is one row of a table.
type Row struct {
	Line   int // in the file, from 1
	Values []float64
}

// Numbers reads a table with no header. Cells are separated by commas,
// semicolons or tabs; with the last two, a decimal comma is read too. An empty
// cell, NA or NaN is NaN. Blank rows and empty cells at the end of a row are
// left out, so rows may differ in length.
func Numbers(data []byte) ([]Row, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma = separator(data)
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = reader.Comma != '\t'

	var rows []Row
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		for len(cells) > 0 && strings.TrimSpace(cells[len(cells)-1]) == "" {
			cells = cells[:len(cells)-1]
		}
		if len(cells) == 0 || len(rows) == 0 && strings.HasPrefix(cells[0], "sep=") {
			continue
		}
		row := Row{Values: make([]float64, len(cells))}
		row.Line, _ = reader.FieldPos(0)
		for i, cell := range cells {
			if row.Values[i], err = parseNumber(cell, reader.Comma != ','); err != nil {
				return nil, fmt.Errorf("line %d, column %d: %.40q is not a number", row.Line, i+1, cell)
			}
		}
		rows = append(rows, row)
	}
}

// separator prefers the marks that cannot be part of a number.
func separator(data []byte) rune {
	line, _, _ := bytes.Cut(bytes.TrimLeft(data, " \t\n"), []byte("\n"))
	if bytes.ContainsRune(line, ';') {
		return ';'
	}
	if trimmed := bytes.TrimSpace(line); bytes.ContainsRune(trimmed, '\t') && !bytes.Contains(trimmed, []byte(",\t")) ||
		string(line) == "sep=\t" {
		return '\t'
	}
	return ','
}

func parseNumber(cell string, decimalComma bool) (float64, error) {
	cell = strings.TrimSpace(cell)
	if decimalComma {
		cell = strings.Replace(cell, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(cell, 64)
	if err != nil && slices.Contains([]string{"", "NA"}, cell) {
		return math.NaN(), nil
	}
	if math.IsInf(value, 0) {
		return 0, strconv.ErrRange
	}
	return value, err
}
