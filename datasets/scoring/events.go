package scoring

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"github.com/sleepfold/sleepfold/datasets/table"
)

// dreamsTitle is the first line of a DREAMS file of marks, such as [vis1_Spindles/C3-A1].
var dreamsTitle = regexp.MustCompile(`^\W*vis\d*_(\w+)`)

// Events reads a table of events, each with an onset, a duration or an end, and
// perhaps a label. Without a header, its columns are the onset, the duration and any label.
func Events(data []byte) (marks Marks, err error) {
	t, err := table.Open(data)
	if err != nil {
		return marks, err
	}
	header, rows, err := readRows(t, func(h table.Header) bool { return h.Find(onsetNames...) >= 0 })
	if err != nil {
		return marks, err
	}
	l := layout{t, header, header.Find(slices.Concat(eventNames, []string{"label", "name", "eventname", "events", "annotations"})...), header.Find(onsetNames...), header.Find(durationNames...), header.Find(endNames...), -1}
	for column, heading := range header {
		if l.label < 0 && !slices.Contains([]int{l.onset, l.duration, l.end}, column) && holdsText(t, rows, column) {
			return marks, fmt.Errorf("no column is called event, type or label, so every row would count; if %q holds the labels, rename it to event, or else remove it", heading.Name)
		}
	}
	var label string
	if header == nil && len(rows) > 0 {
		if title := dreamsTitle.FindStringSubmatch(rows[0].Cell(0)); title != nil {
			label, rows = title[1], rows[1:]
		}
		l.onset, l.duration, l.label = 0, 1, 2
	}
	if len(rows) == 0 {
		return marks, nil
	}
	if _, timed := t.Number(rows[0].Cell(0)); header == nil && (!timed || len(rows[0].Cells) > 3) {
		return marks, fmt.Errorf("line %d is no onset with a duration, and no header says what the columns are, as onset,duration,event would", rows[0].Line)
	}
	if l.duration < 0 && l.end < 0 {
		marks.Warnings = []string{"no column is called duration or end, so each mark is a moment, which only a candidate around it meets"}
	}
	err = l.readTimed(rows, &marks)
	for i := range marks.List {
		marks.List[i].Label = cmp.Or(marks.List[i].Label, label)
	}
	return marks, err
}

func holdsText(t *table.Table, rows []table.Row, column int) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool {
		_, numeric := t.Number(row.Cell(column))
		return !numeric && row.Cell(column) != ""
	})
}
