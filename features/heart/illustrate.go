package heart

import (
	"context"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/internal/diagram"
	"github.com/sleepfold/sleepfold/figure"
)

// Illustrate shows each example's window beside its diagrams.
func (p *persistence) Illustrate(ctx context.Context, recording *datasets.Recording, examples []features.Example) ([]figure.Figure, error) {
	series, err := p.series(ctx, recording)
	if err != nil {
		return nil, err
	}
	f := diagram.Figure("Heart rate", "A point far above the diagonal is a feature that lasts.")
	for _, example := range examples {
		end, length := (example.Epoch+1)*series.perEpoch, p.Window*series.perEpoch
		if end < length || end > len(series.samples) || slices.ContainsFunc(series.samples[end-length:end], math.IsNaN) {
			continue
		}
		window := series.samples[end-length : end]
		sublevel, h0, h1 := p.diagrams(new(workspace), window)
		f.Panels = append(f.Panels, diagram.Row(example, window, p.Rate, "beats a minute", sublevel, h0, h1)...)
	}
	return []figure.Figure{f}, nil
}
