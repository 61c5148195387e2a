package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/stats"
)

// Scaler turns features into z-scores. A missing value counts for nothing, and stays missing.
type Scaler struct {
	Mean []float64 `json:"mean"`
	SD   []float64 `json:"sd"` // with divisor n-1; 1 for a feature that does not vary
}

// FitScaler returns the scaler for the rows of all the series together. They
// must have the given width.
func FitScaler(width int, series ...Series) Scaler {
	s, n := Scaler{Mean: make([]float64, width), SD: make([]float64, width)}, make([]float64, width)
	// Welford's update, under which a constant feature has no spread at all.
	for _, recording := range series {
		for i := range recording.Epochs {
			for j, v := range recording.Row(i) {
				if step := v - s.Mean[j]; !math.IsNaN(v) {
					n[j]++
					s.Mean[j] += step / n[j]
					s.SD[j] += step * (v - s.Mean[j])
				}
			}
		}
	}
	for j, squares := range s.SD {
		s.SD[j] = 1
		if squares > 0 {
			s.SD[j] = math.Sqrt(squares / (n[j] - 1))
		}
	}
	return s
}

// FitRobustScaler returns a scaler with the median for the mean, and for the SD
// the interquartile range, or the SD itself where that range is zero.
func FitRobustScaler(series Series) Scaler {
	s := FitScaler(series.Width, series)
	var values []float64
	for j := range series.Width {
		values = values[:0]
		for i := range series.Epochs {
			if v := series.Row(i)[j]; !math.IsNaN(v) {
				values = append(values, v)
			}
		}
		if slices.Sort(values); len(values) > 0 {
			s.Mean[j], s.SD[j] = stats.Quantile(values, 0.5), cmp.Or(stats.Quantile(values, 0.75)-stats.Quantile(values, 0.25), s.SD[j])
		}
	}
	return s
}

// Scaled returns a scaled copy of the series.
func (s Scaler) Scaled(series Series) Series {
	series.Values = slices.Clone(series.Values)
	for i := range series.Epochs {
		row := series.Row(i)
		for j, v := range row {
			row[j] = (v - s.Mean[j]) / s.SD[j]
		}
	}
	return series
}
