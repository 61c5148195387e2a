package features

import (
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/method"
)

// Finder is a [Step] whose rows are candidates for events, and not epochs. Its table comes from
// [NewEventTable]. It adds one or more candidates for each epoch, in order of time, or drops the epoch.
type Finder interface {
	FindsEvents()
}

// FindsEvents reports whether the chosen step is a [Finder].
func FindsEvents(choice method.Choice) bool {
	definition, err := Steps.Lookup(choice.Step)
	if err != nil {
		return false
	}
	_, finds := definition.New().(Finder)
	return finds
}

var spanColumns = []string{"onset", "duration"}

// NewEventTable returns a table whose first columns say where each candidate lies. No model sees those.
func NewEventTable(columns []string) *Table {
	return &Table{Columns: slices.Concat(spanColumns, columns)}
}

// AddEvent appends a candidate with its features, which must be finite.
func (t *Table) AddEvent(epoch int, span datasets.Span, row []float64) {
	t.Epochs, t.Values = append(t.Epochs, epoch), append(append(t.Values, span.Onset, span.Duration), row...)
}

// Event returns the i-th candidate of a table of events, and its features.
func (t *Table) Event(i int) (datasets.Span, []float64) {
	row := t.Row(i)
	return datasets.Span{Onset: row[0], Duration: row[1]}, row[len(spanColumns):]
}

// EventColumns returns the names of those features, and whether the table has the form of one of events.
func (t *Table) EventColumns() ([]string, bool) {
	lead := min(len(t.Columns), len(spanColumns))
	return t.Columns[lead:], slices.Equal(t.Columns[:lead], spanColumns)
}
