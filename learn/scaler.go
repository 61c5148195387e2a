package learn

import "math"

// Scaler turns features into z-scores.
type Scaler struct {
	Mean []float64 `json:"mean"`
	SD   []float64 `json:"sd"` // with divisor n-1; 1 for a feature that does not vary
}

// FitScaler returns the scaler for the rows of all the series together. They
// must have the given width.
func FitScaler(width int, series ...Series) Scaler {
	s := Scaler{Mean: make([]float64, width), SD: make([]float64, width)}
	var n float64
	// Welford's update, under which a constant feature has no spread at all.
	for _, recording := range series {
		for i := range recording.Epochs {
			n++
			for j, v := range recording.Row(i) {
				step := v - s.Mean[j]
				s.Mean[j] += step / n
				s.SD[j] += step * (v - s.Mean[j])
			}
		}
	}
	for j, squares := range s.SD {
		s.SD[j] = 1
		if squares > 0 {
			s.SD[j] = math.Sqrt(squares / (n - 1))
		}
	}
	return s
}

// Apply scales the series in place.
func (s Scaler) Apply(series Series) {
	for i := range series.Epochs {
		row := series.Row(i)
		for j, v := range row {
			row[j] = (v - s.Mean[j]) / s.SD[j]
		}
	}
}
