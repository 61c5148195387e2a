package channel

import (
	"fmt"

	"github.com/sleepfold/sleepfold/chaos"
)

// LagMap is the parameters that turn a window into points.
type LagMap struct {
	Dimension int     `json:"dimension" min:"1" max:"1000" help:"dimension of the lag map"`
	Lag       float64 `json:"lag" min:"0" max:"3600" help:"its lag in seconds; 0 for where the window's autocorrelation falls under 1/e"`
}

// CheckWindow refuses a lag map that leaves no point in a window of so many seconds.
func (m LagMap) CheckWindow(window float64) error {
	if span := float64(m.Dimension-1) * m.Lag; span >= window {
		return fmt.Errorf("one point of the lag map spans %g s and a window has %g; lower dimension or lag, or raise window", span, window)
	}
	return nil
}

// CheckSamples refuses one that leaves too few in a window of so many samples.
func (m LagMap) CheckSamples(s *Signal, samples int) error {
	if span := (m.Dimension - 1) * s.Count(m.Lag); samples-span < 3 {
		return fmt.Errorf("one point of the lag map spans %d samples and a window has %d; lower dimension or lag, or raise rate or window", span+1, samples)
	}
	return nil
}

// Points returns up to most points of a window, evenly spaced. A lag that it chooses leaves at least half the window to start in.
func (m LagMap) Points(s *Signal, window []float64, most int) [][]float64 {
	lag := s.Count(m.Lag)
	if m.Lag == 0 {
		lag = chaos.NewAutocorrelation(window).Lag(len(window) / (2 * max(m.Dimension-1, 1)))
	}
	points, _ := chaos.LagMap(window, m.Dimension, lag, most)
	return points
}
