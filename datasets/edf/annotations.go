package edf

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/internal/text"
)

// An annotation signal holds lists "+onset<21>duration<20>text<20>text<20>",
// each ended by a zero byte.
const (
	beforeDuration = "\x15"
	afterField     = "\x14"
)

// Annotation is one text with its time.
type Annotation struct {
	Onset, Duration float64 // the duration is 0 if the file gives none
	Text            string
}

// Annotations returns all annotations, in order of onset.
func (f *File) Annotations() ([]Annotation, error) {
	var all []Annotation
	for _, signal := range f.notes {
		err := f.eachRecord(signal, f.records, func(record int, data []byte) error {
			for list := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r == 0 }) {
				a, texts, ok := parseList(list)
				if !ok {
					return fmt.Errorf("record %d: the annotation %.40q has no valid time", record+1, list)
				}
				a.Onset -= f.first
				for field := range bytes.SplitSeq(texts, []byte(afterField)) {
					if a.Text = text.String(field); a.Text != "" {
						all = append(all, a)
					}
				}
			}
			if len(all) > limits.Annotations {
				return fmt.Errorf("it has over %d annotations, the limit", limits.Annotations)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(all, func(a, b Annotation) int { return cmp.Compare(a.Onset, b.Onset) })
	return all, nil
}

func parseList(list []byte) (a Annotation, texts []byte, ok bool) {
	times, texts, ok := bytes.Cut(list, []byte(afterField))
	onset, duration, _ := bytes.Cut(times, []byte(beforeDuration))
	a.Onset = number(string(onset))
	if len(duration) > 0 {
		a.Duration = number(string(duration))
	}
	return a, texts, ok && math.Abs(a.Onset) <= limits.Duration && a.Duration >= 0
}

// recordOnset reads the list with no text that opens each record.
func recordOnset(data []byte) (float64, bool) {
	list, _, _ := bytes.Cut(data, []byte{0})
	if a, texts, ok := parseList(list); ok && (len(texts) == 0 || bytes.HasPrefix(texts, []byte(afterField))) {
		return a.Onset, true
	}
	return 0, false
}
