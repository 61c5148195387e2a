package report

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/stats"
	"github.com/sleepfold/sleepfold/store"
)

// WriteTables writes the tables of a run as text, each with notes on all that
// a reader must know to judge its figures.
func WriteTables(ctx context.Context, w io.Writer, s *store.Store, record *experiments.Record, options Options) error {
	arms := record.Arms()
	notes := selectionNotes(record)
	if note := IncompleteNote(record); note != "" {
		notes = append(notes, note)
	}
	if options.Most > 0 && len(arms) > options.Most {
		notes = append(notes, fmt.Sprintf("These are the first %d of %d variants; \"sleepfold table --brief\" shows all.", options.Most, len(arms)))
		arms = arms[:options.Most]
	}
	tables, err := tabulate(ctx, s, record, arms, options)
	if err != nil {
		return err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s (run %s)\n", record.Spec.Name, record.ID)
	if options.Brief {
		writeBrief(&text, record, tables, options.Over)
	} else {
		for _, t := range tables {
			t.write(&text, record, options.Over)
		}
	}
	if len(notes) > 0 {
		writeNotes(&text, notes)
	}
	_, err = io.WriteString(w, text.String())
	return err
}

func (t table) write(text *strings.Builder, record *experiments.Record, over Unit) {
	title := t.design()
	if swept := record.Spec.DescribeValues(t.values); swept != "" {
		title = swept + "; " + title
	}
	fmt.Fprintf(text, "\n%s\n%s\n\n", title, t.method(over))

	rows := [][]string{{""}, {unitHeading(over)}}
	for _, m := range t.metrics {
		rows = append(rows, []string{m.name})
	}
	for _, c := range t.columns {
		for i, cell := range t.cells(c) {
			rows[i] = append(rows[i], cell)
		}
	}
	text.WriteString(grid.Format(rows, 1))

	notes := t.caveats(record)
	if len(t.missing) > 0 {
		notes = append(notes, t.gaps(record))
	}
	if slices.Contains(t.values, experiments.Selected) && len(t.fits) > 0 {
		notes = append(notes, "Picked: "+t.picked(record)+".")
	}
	if classes := t.variant.Labels.Classes; len(classes) == 2 {
		notes = append(notes, fmt.Sprintf("The positive class is %s.", classes[0].Name))
	}
	writeNotes(text, append(notes, t.losses(record)...))
}

func writeBrief(text *strings.Builder, record *experiments.Record, tables []table, over Unit) {
	names := append(slices.Clone(record.Spec.Swept), "train", "test")
	header := append(slices.Clone(names), unitHeading(over))
	for _, m := range summaryMetrics {
		header = append(header, m.name)
	}
	incomplete := slices.ContainsFunc(tables, func(t table) bool { return len(t.missing) > 0 })
	if incomplete {
		header = append(header, "Missing fits")
	}
	rows := [][]string{header}
	var methods, notes []string
	for _, t := range tables {
		train := t.trained
		if train == "" {
			train = t.variant.Validation.Scheme
		}
		for _, c := range t.columns {
			row := slices.Concat(t.values, []string{train}, t.cells(c))
			if incomplete {
				row = append(row, fmt.Sprintf("%d of %d", len(t.missing), len(t.missing)+len(t.fits)))
			}
			rows = append(rows, row)
		}
		methods, notes = appendNew(methods, t.method(over)), appendNew(notes, t.caveats(record)...)
	}
	if over != Seeds {
		notes = append(notes, "Recordings that lack a class are left out.")
	}
	fmt.Fprintf(text, "\n%s\n\n%s", strings.Join(methods, "\n"), grid.Format(rows, len(names)))
	notes = append(notes, record.DescribeSkipped()...)
	writeNotes(text, append(notes, "The full tables count what was left out or dropped."))
}

func writeNotes(text *strings.Builder, notes []string) {
	fmt.Fprintf(text, "\n%s\n", strings.Join(notes, "\n"))
}

func unitHeading(over Unit) string { return strings.ToUpper(string(over[:1])) + string(over[1:]) }

// cells returns a column's heading, its number of units, and its figures.
func (t table) cells(c column) []string {
	cells := []string{c.dataset, strconv.Itoa(c.units)}
	if t.trained != "" && c.dataset == t.trained {
		cells[0] += "*"
	}
	for m, metric := range t.metrics {
		values := slices.DeleteFunc(slices.Clone(c.values[m]), math.IsNaN)
		moments := stats.Describe(values)
		var cell string
		if len(values) > 0 {
			cell = fmt.Sprintf("%.*f", metric.decimals, moments.Mean)
		}
		if len(values) > 1 {
			cell += fmt.Sprintf(" ± %.*f", metric.decimals, moments.SD)
		}
		if len(values) > 0 && len(values) < c.units {
			cell += fmt.Sprintf(" (n=%d)", len(values))
		}
		cells = append(cells, cell)
	}
	return cells
}
