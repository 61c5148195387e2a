package persistence

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// featuresOfTone returns the features of the second epoch of a tone that rides on a level, by name.
func featuresOfTone(t *testing.T, params string) map[string]float64 {
	x := make([]float64, 90*50)
	for i := range x {
		x[i] = 7 + 3*math.Sin(2*math.Pi*0.503*float64(i)/50)
	}
	s := Step.New()
	testenv.Must(t, json.Unmarshal([]byte(params), s))
	table, err := s.Extract(t.Context(), &datasets.Recording{EpochLength: 30, Epochs: 3, Signals: []datasets.Signal{{Role: datasets.EEG, Rate: 50, Samples: x}}})
	testenv.Must(t, err)
	named := map[string]float64{}
	for j, name := range table.Columns {
		named[strings.TrimPrefix(name, "eeg_")] = table.Row(1)[j]
	}
	if len(named)*len(table.Epochs) != len(table.Values) {
		t.Errorf("%s: the columns %v do not fit the values", params, table.Columns)
	}
	return named
}

func TestAToneHasTheDiagramsOfACircleAndOfItsTroughs(t *testing.T) {
	for params, want := range map[string]map[string]float64{
		// A quarter of a period makes a circle of radius 3, whose loop dies at √3 times that.
		`{"scale": "none", "dimension": 2, "lag": 0.5, "reach": 6, "samples": 3, "layers": 2, "homology": 2, "summary": ["statistics", "norms", "landscape", "silhouette", "betti", "euler"]}`: {
			"h1_bars": 1, "h1_lifespan_mean": 5.05, "h1_bottleneck": 2.53, "h1_landscape1_2": 2.2, "h1_landscape2_2": 0, "h1_silhouette_2": 2.2, "h1_betti_2": 1, "euler_2": 0, "h2_betti_1": 0,
		},
		`{"filtration": "sublevel", "samples": 1, "summary": ["statistics", "betti"]}`: {"h0_lifespan_q50": 2 * math.Sqrt2, "h0_betti_1": 14},
		`{"filtration": "superlevel", "scale": "none", "window": 2}`:                   {"h0_lifespan_q50": 6, "h0_midlife_q50": 0},
	} {
		got := featuresOfTone(t, params)
		for name, value := range want {
			if v, ok := got[name]; !ok || math.Abs(v-value) > 0.1 {
				t.Errorf("%s: %s is %v, want %v", params, name, v, value)
			}
		}
	}
}

func TestALagMapWithoutPointsIsRefused(t *testing.T) {
	s := Step.New().(*step)
	s.Dimension = 100
	_, err := s.Extract(t.Context(), &datasets.Recording{EpochLength: 30, Signals: []datasets.Signal{{Role: datasets.EEG, Rate: 1}}})
	testenv.WantError(t, err, "spans 100 samples and a window has 30")
}
