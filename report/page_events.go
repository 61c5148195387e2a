package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/figure"
)

// events shows where a model of events agrees with the expert.
func (b *pageBuilder) events(ctx context.Context) error {
	return b.eachDetailed(ctx, Subjects, func(arm experiments.Arm, tables []table) error {
		wanted := b.variant(arm).Treatment.Events
		if wanted == nil {
			return nil
		}
		t := tables[slices.IndexFunc(tables, func(t table) bool { return len(t.fits) > 0 })]
		nights, err := b.rankNights(ctx, t, "event_f1")
		if err != nil {
			return err
		}
		dots, highest := figure.Series{Mark: figure.Points}, 0.0
		for _, n := range nights {
			marked, detected := n.score.Metric("marked_density"), n.score.Metric("event_density")
			if !math.IsNaN(marked) {
				dots.X, dots.Y, highest = append(dots.X, marked), append(dots.Y, detected), max(highest, marked, detected)
			}
		}
		b.draw(figure.Figure{Title: b.about("Density of events", arm.Values), Caption: "Each dot is a test recording, for the first seed.", Panels: []figure.Panel{{
			X: figure.Axis{Label: "marked, in a searched minute"}, Y: figure.Axis{Label: "detected"},
			Series: []figure.Series{{Mark: figure.Guide, X: []float64{0, highest}, Y: []float64{0, highest}}, dots},
		}}}, 1)
		f := figure.Figure{Title: b.about("Marked and detected events", arm.Values), Caption: "The best, the median and the worst test recording by F1 per event, for the first seed. Marks outside the searched epochs are drawn too."}
		for _, n := range thin(nights, 3) {
			recording, p, expert, err := b.openNight(ctx, n)
			if err != nil {
				return err
			}
			rows := []figure.Series{{Name: "marked", Mark: figure.Points}, {Name: "detected", Mark: figure.Points}}
			add := func(row int, span datasets.Span) {
				rows[row].X, rows[row].Y = append(rows[row].X, span.Middle()/60), append(rows[row].Y, float64(row))
			}
			for _, mark := range expert.Marks(*wanted) {
				add(0, mark)
			}
			for i, span := range p.Spans {
				if p.Classes[i] == 0 {
					add(1, span)
				}
			}
			f.Panels = append(f.Panels, figure.Panel{
				Title: fmt.Sprintf("%s: F1 %.2f", recording, n.score.Metric("event_f1")), Series: rows,
				X: figure.Axis{Label: "minutes", Max: recording.Duration / 60}, Y: figure.Axis{Names: []string{"marked", "detected"}},
			})
		}
		b.draw(f, mostPanels)
		return nil
	})
}
