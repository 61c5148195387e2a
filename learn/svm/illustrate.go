package svm

import (
	"cmp"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/figure"
)

// Illustrate shows each plane's largest weights.
func (m *model) Illustrate(classes, columns []string) []figure.Figure {
	const shown = 8
	f := figure.Figure{
		Title: "Largest weights of the linear SVM", Across: 2,
		Caption: "Of the first seed and fold. A positive weight speaks for the first class. Features that are correlated share their weight in no fixed way.",
	}
	for _, p := range m.Planes {
		order := make([]int, min(len(p.Weights), len(columns)))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(p.Weights[b]), math.Abs(p.Weights[a])) })
		order = order[:min(len(order), shown)]
		panel := figure.Panel{Title: classes[p.Positive] + " against " + classes[p.Negative], X: figure.Axis{Label: "weight"}}
		weights := figure.Series{Mark: figure.Points}
		for row, j := range order {
			panel.Y.Names = append(panel.Y.Names, columns[j])
			weights.X, weights.Y = append(weights.X, p.Weights[j]), append(weights.Y, float64(row))
		}
		panel.Series = []figure.Series{{Mark: figure.Guide, X: []float64{0, 0}, Y: []float64{-0.5, float64(len(order)) - 0.5}}, weights}
		f.Panels = append(f.Panels, panel)
	}
	return []figure.Figure{f}
}
