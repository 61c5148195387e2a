package boost

import "github.com/sleepfold/sleepfold/figure"

// Illustrate shows the most important features.
func (m *model) Illustrate(_, columns []string) []figure.Figure {
	const shown = 20
	var total float64
	for _, gain := range m.Gain {
		total += gain
	}
	means, shares := make([]float64, min(len(m.Gain), len(m.Splits))), make([]float64, len(m.Gain))
	for j := range means {
		means[j], shares[j] = m.Gain[j]/float64(max(m.Splits[j], 1)), 100*m.Gain[j]/total
	}
	return []figure.Figure{{
		Title: "Importance in the boosted trees", Across: 2, Panels: []figure.Panel{
			figure.Ranking("", "mean gain of a split", columns, means, shown), figure.Ranking("", "share of all gain (%)", columns, shares, shown),
		},
		Caption: "Of the first seed and fold. A split's gain is how much it lowers the training loss. Features that are correlated share their importance in no fixed way.",
	}}
}
