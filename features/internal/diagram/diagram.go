// Package diagram sums up and draws what the persistence steps see.
package diagram

import (
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/figure"
	"github.com/sleepfold/sleepfold/topology"
)

// Figure returns a figure of a signal without its rows. The remark ends its caption.
func Figure(signal, remark string) figure.Figure {
	return figure.Figure{
		Title: signal + " and its persistence diagrams", Across: 3,
		Caption: "The window of one epoch of each class, the diagram of its sub-level sets, and the Vietoris–Rips diagrams of its lag map. " + remark,
	}
}

// Row returns the panels of one example in a [Figure].
func Row(example features.Example, window []float64, rate float64, unit string, sublevel, h0, h1 topology.Diagram) []figure.Panel {
	return []figure.Panel{WindowPanel(example, window, rate, unit), Panel("sub-level sets", sublevel), Panel("Vietoris–Rips", h0, h1)}
}

// WindowPanel shows the samples that an example's features come from.
func WindowPanel(example features.Example, samples []float64, rate float64, unit string) figure.Panel {
	window := figure.Series{Y: samples}
	for i := range samples {
		window.X = append(window.X, float64(i)/rate)
	}
	return figure.Panel{
		Title: fmt.Sprintf("%s, epoch %d", example.Class, example.Epoch),
		X:     figure.Axis{Label: "seconds"}, Y: figure.Axis{Label: unit}, Series: []figure.Series{window},
	}
}

// Panel shows the diagrams of dimension 0, 1 and so on.
func Panel(title string, diagrams ...topology.Diagram) figure.Panel {
	panel := figure.Panel{Title: title, X: figure.Axis{Label: "birth"}, Y: figure.Axis{Label: "death"}}
	low, high := math.Inf(1), math.Inf(-1)
	for dimension, diagram := range diagrams {
		points := figure.Series{Name: fmt.Sprint("H", dimension), Mark: figure.Points}
		for _, bar := range diagram {
			points.X, points.Y = append(points.X, bar.Birth), append(points.Y, bar.Death)
			low, high = min(low, bar.Birth), max(high, bar.Death)
		}
		panel.Series = append(panel.Series, points)
	}
	panel.Series = append(panel.Series, figure.Series{Mark: figure.Guide, X: []float64{low, high}, Y: []float64{low, high}})
	return panel
}
