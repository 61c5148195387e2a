package forest

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sleepfold/sleepfold/figure"
)

// Illustrate shows the most important features, and gives the out-of-bag error.
func (m *model) Illustrate(_, columns []string) []figure.Figure {
	shown, caption := 20, "Of the first seed and fold."
	if m.Kept != nil {
		shown, caption = min(shown, len(m.Kept)), fmt.Sprintf("%s Its training side chose %d of the %d features.", caption, len(m.Kept), len(columns))
	}
	if m.Judged > 0 {
		caption += fmt.Sprintf(" The out-of-bag error is %.1f%% of %d training samples. It is optimistic, since the trees know other samples of the same subjects.",
			100*float64(m.Misjudged)/float64(m.Judged), m.Judged)
	}
	shares := floats.ScaleTo(make([]float64, len(m.Importance)), 100, m.Importance)
	return []figure.Figure{{
		Title: "Importance in the random forest", Caption: caption,
		Panels: []figure.Panel{figure.Ranking("", "share of the decrease in Gini impurity (%)", columns, shares, shown)},
	}}
}
