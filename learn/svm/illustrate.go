package svm

import "github.com/sleepfold/sleepfold/figure"

// Illustrate shows each plane's largest weights.
func (m *model) Illustrate(classes, columns []string) []figure.Figure {
	const shown = 8
	f := figure.Figure{
		Title: "Largest weights of the linear SVM", Across: 2,
		Caption: "Of the first seed and fold. A positive weight speaks for the first class. Features that are correlated share their weight in no fixed way.",
	}
	for _, p := range m.Planes {
		f.Panels = append(f.Panels, figure.Ranking(classes[p.Positive]+" against "+classes[p.Negative], "weight", columns, p.Weights, shown))
	}
	return []figure.Figure{f}
}
