package scoring

import (
	"fmt"
	"math"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/table"
)

func (l layout) readSequence(rows []table.Row, marks *Marks) error {
	marks.Axis = Steps
	for i, row := range rows {
		if l.header == nil && len(row.Cells) > 1 {
			return fmt.Errorf("line %d has %d cells, where the others have one label", row.Line, len(row.Cells))
		}
		marks.List = append(marks.List, Mark{Onset: float64(i), Label: row.Cell(l.label), Line: row.Line})
	}
	if blank := rows[len(rows)-1].Line - rows[0].Line + 1 - len(rows); blank > 0 {
		marks.Warnings = append(marks.Warnings, fmt.Sprintf("%d blank lines among the labels are passed over and take no time", blank))
	}
	return nil
}

func (l layout) readNumbered(rows []table.Row, marks *Marks) error {
	marks.Axis = Steps
	least := math.Inf(1)
	for _, row := range rows {
		number, err := l.NumberAt(row, l.epoch)
		if err != nil {
			return err
		}
		least = min(least, number)
		marks.List = append(marks.List, Mark{Onset: number, Label: row.Cell(l.label), Line: row.Line})
	}
	if least > 1 {
		marks.Warnings = append(marks.Warnings, fmt.Sprintf("the first epoch is number %v, and epochs are taken to count from 1", least))
	}
	for i := range marks.List {
		marks.List[i].Onset -= min(least, 1)
	}
	return nil
}

func (l layout) readTimed(rows []table.Row, marks *Marks) error {
	_, clocked := parseClock(rows[0].Cell(l.onset))
	previous := math.NaN()
	// when reads a time, and puts one on the clock on the day nearest after the last.
	when := func(row table.Row, column int) (float64, error) {
		if !clocked {
			return l.seconds(row, column)
		}
		time, ok := parseClock(row.Cell(column))
		if !ok {
			return 0, fmt.Errorf("line %d, column %d: %.40q is no time of day", row.Line, column+1, row.Cell(column))
		}
		if !math.IsNaN(previous) {
			time = previous + Between(previous, time)
		}
		previous = time
		return time, nil
	}

	for _, row := range rows {
		mark := Mark{Label: row.Cell(l.label), Line: row.Line}
		var err, lengthErr error
		mark.Onset, err = when(row, l.onset)
		if l.duration >= 0 {
			mark.Duration, lengthErr = l.seconds(row, l.duration)
		} else if l.end >= 0 {
			mark.Duration, lengthErr = when(row, l.end)
			mark.Duration -= mark.Onset
		}
		if err != nil {
			return err
		} else if lengthErr != nil {
			return lengthErr
		}
		if math.IsNaN(mark.Duration) {
			mark.Duration = 0
		}
		marks.List = append(marks.List, mark)
	}

	switch {
	case !clocked || l.header.Find("elapsed", "elapsedtime") == l.onset:
	case marks.List[0].Onset == 0:
		marks.Warnings = append(marks.Warnings, "its times start at 00:00:00, so they are taken as time since the start and not as times of day")
	default:
		marks.Axis = Clock
	}
	return nil
}

// seconds reads a number in the unit of its heading, or hh:mm:ss.
func (l layout) seconds(row table.Row, column int) (float64, error) {
	if seconds, ok := parseClock(row.Cell(column)); ok && strings.Count(row.Cell(column), ":") == 2 {
		return seconds, nil
	}
	value, err := l.NumberAt(row, column)
	if l.header != nil {
		if unit, ok := l.header[column].Seconds(); ok {
			value *= unit
		}
	}
	return value, err
}
