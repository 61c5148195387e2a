package program

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/internal/text"
)

// requestFile tells a program what is wanted of it.
const requestFile = "request.json"

// Write writes a file in the session's folder. The writer keeps its first
// error, so fill need not check each write.
func (s *Session) Write(name string, fill func(*bufio.Writer)) error {
	if !filepath.IsLocal(name) {
		return fmt.Errorf("%q would lie outside the command's folder", name)
	}
	path := filepath.Join(s.Dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o700)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<16)
	fill(w)
	return errors.Join(w.Flush(), file.Close())
}

// WriteFile writes a file that may be a program itself.
func (s *Session) WriteFile(name string, content []byte) error {
	// A process forked meanwhile would hold the file open, and it could not be run.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	return s.Write(name, func(w *bufio.Writer) { _, _ = w.Write(content) })
}

// WriteRequest writes the request file.
func WriteRequest[T any](s *Session, request T) error {
	data, err := json.MarshalIndent(request, "", "  ")
	if err != nil {
		return err
	}
	return s.WriteFile(requestFile, append(data, '\n'))
}

// AppendNumber appends the fewest digits that read back as v.
func AppendNumber(dst []byte, v float64) []byte { return strconv.AppendFloat(dst, v, 'g', -1, 64) }

// Table is a CSV file that a program wrote.
type Table struct {
	Columns []string
	Rows    [][]string

	name  string
	lines []int // beside Rows
}

// ReadTable reads a CSV file with a header. It skips the nameless first column
// in which R and pandas number the rows.
func (s *Session) ReadTable(name string) (*Table, error) {
	path, t := filepath.Join(s.Dir, name), &Table{name: name}
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("the command wrote no %s; have it write that file in its working folder", name)
	} else if err == nil && (info.Size() > limits.UnpackedBytes || !info.Mode().IsRegular()) {
		return nil, fmt.Errorf("the command's %s is no plain file of at most %d MiB", name, limits.UnpackedBytes>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if data, _, err = text.Decode(data); err != nil {
		return nil, t.Errorf(-1, "%w; write it as CSV", err)
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.TrimLeadingSpace = true
	for skip := 0; ; {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("the command's %s: %w; write a header and rows of equal length, with commas between the cells", name, err)
		}
		for i, cell := range row {
			row[i] = strings.TrimSpace(cell)
		}
		if t.Columns != nil {
			line, _ := reader.FieldPos(0)
			t.Rows, t.lines = append(t.Rows, row[skip:]), append(t.lines, line)
			continue
		}
		if row[0] == "" {
			skip = 1
		}
		row[0] = strings.TrimLeft(row[0], "# ") // as NumPy starts a header
		t.Columns = row[skip:]
	}
	for i, column := range t.Columns {
		if column == "" || slices.Contains(t.Columns[:i], column) {
			return nil, t.Errorf(-1, "column %d is called %q; give each column a name of its own", i+1, column)
		}
	}
	return t, nil
}

// Errorf returns an error at a row, or at the header for -1.
func (t *Table) Errorf(row int, format string, args ...any) error {
	line := 1
	if row >= 0 {
		line = t.lines[row]
	}
	return fmt.Errorf("the command's %s, line %d: %w", t.name, line, fmt.Errorf(format, args...))
}

// Column returns the index of a column, in any letter case, or -1.
func (t *Table) Column(name string) int {
	return slices.IndexFunc(t.Columns, func(column string) bool { return strings.EqualFold(column, name) })
}

// Number returns a cell, with NaN for one that is empty or NA.
func (t *Table) Number(row, column int) (float64, error) {
	cell := t.Rows[row][column]
	if cell == "" || cell == "NA" {
		return math.NaN(), nil
	}
	v, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return 0, t.Errorf(row, "%q under %s is no number; write one such as 0.5, or nothing if it is undefined", cell, t.Columns[column])
	}
	return v, nil
}
