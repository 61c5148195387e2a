package table

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Heading is the name of a column, and the unit if one follows in brackets.
type Heading struct {
	Name, Unit string
}

var unitInBrackets = regexp.MustCompile(`^(.+?)\s*[(\[]([^)\]]*)[)\]]$`)

func parseHeading(cell string) Heading {
	cell = strings.Trim(cell, "'")
	if match := unitInBrackets.FindStringSubmatch(cell); match != nil {
		return Heading{match[1], match[2]}
	}
	return Heading{Name: strings.Trim(cell, "[]")}
}

// Fold returns the letters and digits of a name in lower case, so that
// "Subject ID" and subject_id compare equal.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Header is the headings of a table.
type Header []Heading

// Find returns the column with the earliest of the names, given folded, or -1.
func (h Header) Find(names ...string) int {
	for _, name := range names {
		if i := slices.IndexFunc(h, func(heading Heading) bool { return Fold(heading.Name) == name }); i >= 0 {
			return i
		}
	}
	return -1
}

func parseHeader(row Row) Header {
	header := make(Header, len(row.Cells))
	for i, cell := range row.Cells {
		header[i] = parseHeading(cell)
	}
	return header
}

// Under finds the header among the first rows, and returns it with the rows
// below it. Of those that fit, it takes the first of the widest, since a title
// such as "Subject" may fit too. If none fits, the header is nil and the rows
// are all.
func (t *Table) Under(fits func(Header) bool) (Header, iter.Seq2[Row, error], error) {
	head, err := t.head()
	var found Header
	line := 0
	for _, row := range head {
		if header := parseHeader(row); len(header) > len(found) && fits(header) {
			found, line = header, row.Line
		}
	}
	return found, t.below(line + 1), err
}

// Seconds returns the seconds in one unit of a column of times, if its heading
// names the unit as "time (ms)" and "rr_ms" do.
func (h Heading) Seconds() (unit float64, named bool) {
	word := h.Unit
	if cut := strings.LastIndexAny(h.Name, "_ "); word == "" {
		word = h.Name[cut+1:]
	}
	switch Fold(word) {
	case "s", "sec", "secs", "seconds":
		return 1, true
	case "ms", "msec", "milliseconds":
		return 1e-3, true
	case "min", "minutes":
		return 60, true
	}
	return 0, false
}
