package heart

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/figure"
	"github.com/sleepfold/sleepfold/topology"
)

// Illustrate shows each example's window beside its diagrams.
func (p *persistence) Illustrate(ctx context.Context, recording *datasets.Recording, examples []features.Example) ([]figure.Figure, error) {
	series, err := p.series(ctx, recording)
	if err != nil {
		return nil, err
	}
	f := figure.Figure{
		Title: "Heart rate and its persistence diagrams", Across: 3,
		Caption: "The window of one epoch of each class, the diagram of its sub-level sets, and the Vietoris–Rips diagrams of its lag map. " +
			"A point far above the diagonal is a feature that lasts.",
	}
	for _, example := range examples {
		end, length := (example.Epoch+1)*series.perEpoch, p.Window*series.perEpoch
		if end < length || end > len(series.samples) || slices.ContainsFunc(series.samples[end-length:end], math.IsNaN) {
			continue
		}
		window := figure.Series{Y: series.samples[end-length : end]}
		for i := range length {
			window.X = append(window.X, float64(i)/p.Rate)
		}
		sublevel, h0, h1 := p.diagrams(new(workspace), window.Y)
		f.Panels = append(f.Panels,
			figure.Panel{
				Title: fmt.Sprintf("%s, epoch %d", example.Class, example.Epoch),
				X:     figure.Axis{Label: "seconds"}, Y: figure.Axis{Label: "beats a minute"}, Series: []figure.Series{window},
			},
			diagramPanel("sub-level sets", sublevel), diagramPanel("Vietoris–Rips", h0, h1))
	}
	return []figure.Figure{f}, nil
}

// diagramPanel takes the diagrams of dimension 0, 1 and so on.
func diagramPanel(title string, diagrams ...topology.Diagram) figure.Panel {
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
