package figure

import (
	"cmp"
	"math"
	"slices"
)

// Ranking returns a panel with the named values that are largest in size, the largest on top.
func Ranking(title, unit string, names []string, values []float64, shown int) Panel {
	order := make([]int, min(len(names), len(values)))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(values[b]), math.Abs(values[a])) })
	panel, dots := Panel{Title: title, X: Axis{Label: unit}}, Series{Mark: Points}
	for row, i := range order[:min(len(order), shown)] {
		panel.Y.Names = append(panel.Y.Names, names[i])
		dots.X, dots.Y = append(dots.X, values[i]), append(dots.Y, float64(row))
	}
	panel.Series = []Series{{Mark: Guide, X: []float64{0, 0}, Y: []float64{-0.5, float64(len(dots.X)) - 0.5}}, dots}
	return panel
}
