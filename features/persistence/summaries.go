package persistence

import (
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/features/internal/diagram"
	"github.com/sleepfold/sleepfold/topology"
)

type summaries struct {
	Summary []string `json:"summary" oneof:"statistics,norms,landscape,silhouette,betti,euler" help:"one or more summaries of each diagram"`
	Samples int      `json:"samples" min:"1" max:"1000" help:"places at which a curve is read"`
	Reach   float64  `json:"reach" above:"0" help:"end of those places, in the window's unit; they start at 0 for rips, and otherwise as far below"`
	Layers  int      `json:"layers" min:"1" max:"100" help:"landscapes of each diagram"`
}

func (p summaries) checkSummaries() error {
	if len(p.Summary) == 0 || len(slices.Compact(slices.Sorted(slices.Values(p.Summary)))) < len(p.Summary) {
		return fmt.Errorf("summary is %v; list one or more, each once", p.Summary)
	}
	return nil
}

// describer appends some features of the diagrams of dimension 0, 1 and so on.
type describer func(row []float64, diagrams []topology.Diagram) []float64

// plan returns the columns for so many diagrams, and what gives them. Curves are read from some value on.
func (p summaries) plan(dimensions int, from float64) (columns []string, describe describer) {
	var parts []describer
	add := func(part describer, names ...string) { parts, columns = append(parts, part), append(columns, names...) }
	curve := func(name string, at func(diagrams []topology.Diagram, t float64) float64) {
		for k := range p.Samples {
			t := from + (p.Reach-from)*(float64(k)+0.5)/float64(p.Samples)
			add(func(row []float64, d []topology.Diagram) []float64 { return append(row, at(d, t)) }, fmt.Sprint(name, "_", k+1))
		}
	}
	var statistics diagram.Statistics
	for _, summary := range p.Summary {
		if summary == "euler" {
			curve("euler", func(d []topology.Diagram, t float64) float64 { return float64(topology.Euler(t, d...)) })
		}
		for h := range dimensions {
			switch name := fmt.Sprint("h", h); summary {
			case "statistics":
				add(func(row []float64, d []topology.Diagram) []float64 { return statistics.AppendOrZero(row, d[h]) }, diagram.StatisticNames(name)...)
			case "norms":
				add(func(row []float64, d []topology.Diagram) []float64 {
					return append(row, float64(len(d[h])), topology.Bottleneck(d[h], nil), topology.Wasserstein(d[h], nil, 1), topology.Wasserstein(d[h], nil, 2))
				}, name+"_bars", name+"_bottleneck", name+"_wasserstein1", name+"_wasserstein2")
			case "landscape":
				for layer := 1; layer <= p.Layers; layer++ {
					curve(fmt.Sprint(name, "_landscape", layer), func(d []topology.Diagram, t float64) float64 { return d[h].Landscape(layer, t) })
				}
			case "silhouette":
				curve(name+"_silhouette", func(d []topology.Diagram, t float64) float64 { return d[h].Silhouette(1, t) })
			case "betti":
				curve(name+"_betti", func(d []topology.Diagram, t float64) float64 { return float64(d[h].Betti(t)) })
			}
		}
	}
	return columns, func(row []float64, diagrams []topology.Diagram) []float64 {
		for _, part := range parts {
			row = part(row, diagrams)
		}
		return row
	}
}
