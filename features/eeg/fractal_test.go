package eeg

import (
	"math"
	"slices"
	"testing"
)

func TestFractalFeaturesOfAToneAreThoseOfACircle(t *testing.T) {
	step := Fractal.New().(*fractal)
	step.Lyapunov, step.SampleEntropy = true, true
	const hz = 2.137
	for _, rate := range []float64{100, 256} {
		x := make([]float64, int(90*rate))
		for i := range x {
			x[i] = 300 + 40*math.Sin(2*math.Pi*hz*float64(i)/rate)
		}
		table := extract(t, step, recordingOf(x, rate))
		for name, want := range map[string][2]float64{
			"autocorrelation_3": {math.Cos(2 * math.Pi * hz * 3 / 256), 0.002}, "autocorrelation_lag": {math.Acos(1/math.E) / (2 * math.Pi * hz), 1.0 / 256},
			"box_dimension": {1, 0.35}, "correlation_dimension": {1, 0.15}, "strands_dimension": {2, 0}, "false_strands": {0, 0}, "lyapunov": {0, 0.1},
		} {
			if got := table.Row(1)[slices.Index(table.Columns, "eeg_"+name)]; !(math.Abs(got-want[0]) <= want[1]) {
				t.Errorf("%v Hz: %s is %v, want %v", rate, name, got, want[0])
			}
		}
	}
}

func BenchmarkFractalNight(b *testing.B) {
	night := simulatedNight(960, 256)
	for b.Loop() {
		extract(b, Fractal.New(), night)
	}
}
