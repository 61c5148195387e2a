package diagram

import (
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/stats"
	"github.com/sleepfold/sleepfold/topology"
)

// StatisticNames returns the names of a diagram's [Statistics].
func StatisticNames(diagram string) (names []string) {
	for _, measure := range []string{"midlife", "lifespan"} {
		for _, statistic := range []string{"mean", "sd", "skewness", "kurtosis", "q25", "q50", "q75", "entropy"} {
			names = append(names, diagram+"_"+measure+"_"+statistic)
		}
	}
	return names
}

// Statistics sums up diagrams as Chung et al. 2021 do. It holds a buffer.
type Statistics struct{ values []float64 }

// Append appends those of one diagram to a row.
func (s *Statistics) Append(row []float64, d topology.Diagram) []float64 {
	for _, measure := range []func(topology.Bar) float64{topology.Bar.Midlife, topology.Bar.Lifespan} {
		s.values = s.values[:0]
		for _, bar := range d {
			s.values = append(s.values, measure(bar))
		}
		slices.Sort(s.values)
		moments := stats.Describe(s.values)
		row = append(row, moments.Mean, moments.SD, moments.Skewness, moments.Kurtosis,
			stats.Quantile(s.values, 0.25), stats.Quantile(s.values, 0.5), stats.Quantile(s.values, 0.75), stats.ShareEntropy(s.values))
	}
	return row
}

// AppendOrZero is for a diagram that often has too few bars for some statistics. Those are then 0.
func (s *Statistics) AppendOrZero(row []float64, d topology.Diagram) []float64 {
	start := len(row)
	row = s.Append(row, d)
	for j := start; j < len(row); j++ {
		if math.IsNaN(row[j]) {
			row[j] = 0
		}
	}
	return row
}

// RipsMemory returns what the Rips diagrams of so many points take.
func RipsMemory(points float64) method.Limits {
	const bytesPerEdge = 48
	return method.Limits{Memory: method.Bytes(bytesPerEdge * points * points / 2)}
}
