package scoring

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/limits"
)

// The names of columns, folded, the likelier first.
var (
	stageNames    = []string{"stage", "sleepstage", "stages", "sleepstages", "stagehum", "hypnogram", "label", "score", "scoring"}
	eventNames    = []string{"trialtype", "annotation", "description", "event", "eventtype", "type", "value"}
	onsetNames    = []string{"onset", "onsets", "onsetsec", "recordingonset", "start", "starts", "startsec", "elapsed", "elapsedtime", "seconds", "starttime", "time", "times", "timems", "onsetms", "timestamp", "clocktime"}
	durationNames = []string{"duration", "durations", "durationsec", "durationms", "length", "lengths", "lengthsec"}
	endNames      = []string{"end", "stop", "ends", "stops", "endsec", "stopsec", "endtime", "stoptime"}
	epochNames    = []string{"epoch", "epochnumber", "epochno", "epochindex"}
)

// NamesStages reports whether a header is that of stages or events, rather than of signals.
func NamesStages(h table.Header) bool {
	return h.Find(slices.Concat(stageNames, durationNames, []string{"onset", "trialtype", "annotation"})...) >= 0
}

// layout is the column of each part of a mark, or -1.
type layout struct {
	*table.Table
	header                             table.Header
	label, onset, duration, end, epoch int
}

// isHeader must not take the label "Sleep stage ?" for the heading "sleep stage".
func isHeader(h table.Header) bool {
	return !slices.ContainsFunc(h, func(heading table.Heading) bool { return strings.HasSuffix(heading.Name, "?") }) &&
		(h.Find(stageNames...) >= 0 || len(h) > 1 && h.Find(slices.Concat(onsetNames, epochNames)...) >= 0)
}

func readRows(t *table.Table, isHeader func(table.Header) bool) (header table.Header, rows []table.Row, err error) {
	header, below, err := t.Under(isHeader)
	if err != nil {
		return nil, nil, err
	}
	for row, err := range below {
		if err != nil {
			return nil, nil, err
		}
		row.Cells = slices.Clone(row.Cells)
		if rows = append(rows, row); len(rows) > limits.Annotations {
			return nil, nil, fmt.Errorf("it has over %d rows, the limit", limits.Annotations)
		}
	}
	return header, rows, nil
}

// FromTable reads stages with an onset or an epoch's number each, or one label
// a line. It asks isStage which column holds the stages if the header leaves that open.
func FromTable(t *table.Table, isStage func(label string) bool) (Marks, error) {
	header, rows, err := readRows(t, isHeader)
	if err != nil {
		return Marks{}, err
	}
	if len(header) == 1 && len(rows) > 0 && isHeader(table.Header{{Name: rows[0].Cell(0)}}) {
		rows = rows[1:] // the first was a title, such as "Hypnogram"
	}
	if len(rows) == 0 {
		return Marks{}, errors.New("it holds no stage")
	}

	l := layout{t, header, header.Find(stageNames...), header.Find(onsetNames...), header.Find(durationNames...), header.Find(endNames...), header.Find(epochNames...)}
	if units := rows[0]; l.onset >= 0 && len(rows) > 1 && !strings.ContainsAny(strings.Join(units.Cells, ""), "0123456789") && units.Cell(l.onset) != "" {
		for i := range header {
			header[i].Unit = cmp.Or(header[i].Unit, units.Cell(i))
		}
		rows = rows[1:]
	}
	var marks Marks
	switch {
	case header == nil:
		if rows, err = l.guess(rows, isStage, &marks); err != nil {
			return Marks{}, err
		}
	case l.label < 0:
		if l.label, marks.Mixed = l.likeliestLabels(rows, isStage), true; l.label < 0 {
			return Marks{}, errors.New("its header names no column of stages, such as stage or trial_type")
		}
	}
	switch {
	case l.onset >= 0:
		err = l.readTimed(rows, &marks)
	case l.epoch >= 0:
		err = l.readNumbered(rows, &marks)
	case l.mayHoldTimes(rows):
		err = errors.New("it has numbers beside the stages that may be their times, but no column called onset or epoch; rename that column")
	default:
		err = l.readSequence(rows, &marks)
	}
	return marks, err
}

// mayHoldTimes reports whether another column rises from row to row, unevenly. To
// go by the count of rows would then ignore the times that it may hold.
func (l layout) mayHoldTimes(rows []table.Row) bool {
	for column := range l.header {
		values := make([]float64, len(rows))
		for i, row := range rows {
			var ok bool
			if values[i], ok = parseClock(row.Cell(column)); !ok {
				values[i], _ = l.Number(row.Cell(column))
			}
		}
		// An index from 0 or 1, as pandas and R write, or seconds from 0, hide nothing.
		plain := values[0] <= 1
		for i := 2; i < len(values); i++ {
			plain = plain && values[i]-values[i-1] == values[1]-values[0]
		}
		if column != l.label && !plain && len(rows) > 1 && values[0] < values[1] && len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(rows) &&
			slices.IsSorted(values[:min(len(values), 10)]) {
			return true
		}
	}
	return false
}

// likeliestLabels prefers the column with most stages, then one named as events are.
func (l layout) likeliestLabels(rows []table.Row, isStage func(string) bool) int {
	best, most := l.header.Find(eventNames...), 0
	for column := range l.header {
		if slices.Contains([]int{l.onset, l.duration, l.end, l.epoch}, column) {
			continue
		}
		stages := 0
		for _, row := range rows {
			if cell := row.Cell(column); !table.IsMissing(cell) && isStage(cell) {
				stages++
			}
		}
		if stages > most || best < 0 {
			best, most = column, stages
		}
	}
	return best
}

// guess lays out a table without a header, and returns its rows past any title.
func (l *layout) guess(rows []table.Row, isStage func(string) bool, marks *Marks) ([]table.Row, error) {
	isNumber := func(cell string) bool { _, ok := l.Number(cell); return ok }
	switch last := rows[len(rows)-1]; {
	case len(last.Cells) == 1:
		l.label = 0
	case len(last.Cells) == 3 && isNumber(last.Cell(0)) && isNumber(last.Cell(1)):
		l.onset, l.duration, l.label = 0, 1, 2
	case len(last.Cells) == 3 && isNumber(last.Cell(1)) && isNumber(last.Cell(2)):
		l.label, l.onset, l.duration = 0, 1, 2
	default:
		return nil, fmt.Errorf("line %d has %d columns, and no header says what they are, as onset,duration,stage or epoch,stage would", last.Line, len(last.Cells))
	}
	// A label that comes again is no title, even if it is unknown.
	for skipped := 0; len(rows) > 1 && skipped < maxTitleLines; skipped++ {
		first := rows[0].Cell(l.label)
		if l.onset >= 0 && isNumber(rows[0].Cell(l.onset)) && len(rows[0].Cells) == 3 ||
			l.onset < 0 && len(rows[0].Cells) == 1 && (isStage(first) || isNumber(first) ||
				slices.ContainsFunc(rows[1:], func(row table.Row) bool { return row.Cell(0) == first })) {
			break
		}
		if l.onset < 0 && !strings.HasPrefix(first, "[") {
			marks.Warnings = append(marks.Warnings, fmt.Sprintf("line %d, %.40q, is taken as a title and not as a stage", rows[0].Line, first))
		}
		rows = rows[1:]
	}
	return rows, nil
}

const maxTitleLines = 20
