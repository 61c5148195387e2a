package heart

import (
	"bytes"
	"fmt"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/topology"
	"gonum.org/v1/gonum/floats"
)

func realNights(t testing.TB) []*datasets.Recording {
	var nights []*datasets.Recording
	for _, file := range []string{"cgmh/Training/1.csv*", "cgmh/Training/45.csv*", "cgmh/Validation/7.csv*", "slpdb/slp03.hea"} {
		found, _ := filepath.Glob(testenv.Data(t, file)) // plain or gzipped
		night, err := datasets.NewReader(nil).Load(t.Context(), datasets.Single{Path: append(found, file)[0]}, defaultRate.Needs(), nil)
		recording := night.Recording
		testenv.Must(t, err)
		nights = append(nights, recording)
	}
	return nights
}

// realWindows returns every stride-th whole window of the real nights.
func realWindows(t testing.TB, stride int) [][]float64 {
	var windows [][]float64
	for _, recording := range realNights(t) {
		series, err := defaultRate.series(t.Context(), recording)
		testenv.Must(t, err)
		for start := 0; start+360 <= len(series.samples); start += 120 * stride {
			if window := series.samples[start : start+360]; !slices.ContainsFunc(window, math.IsNaN) {
				windows = append(windows, window)
			}
		}
	}
	return windows
}

// writeDistances writes the lag map's distances for Ripser, computed pair by pair.
func writeDistances(t testing.TB, window []float64) string {
	var data []byte
	for i := range len(window) - 119 {
		for j := range i {
			data = fmt.Appendln(data, float32(floats.Distance(window[i:i+120], window[j:j+120], 2)))
		}
	}
	return testenv.Write(t, filepath.Join(t.TempDir(), "distances"), data)
}

func runRipser(t testing.TB, path string, args ...string) []byte {
	output, err := exec.Command(path, append([]string{"--format", "lower-distance"}, args...)...).Output()
	testenv.Must(t, err)
	return output
}

func parseRipser(output []byte) (diagrams [3]topology.Diagram) {
	for dim, section := range bytes.Split(output, []byte("persistence intervals in dim"))[1:] {
		for line := range strings.Lines(string(section)) {
			var bar topology.Bar
			if n, _ := fmt.Sscanf(line, " [%g,%g)", &bar.Birth, &bar.Death); n == 2 {
				diagrams[dim] = append(diagrams[dim], bar)
			}
		}
	}
	return diagrams
}

func TestDiagramsEqualRipsers(t *testing.T) {
	ripser := testenv.Peer(t, "ripser", "ripser")
	const tol = 1e-5 // Ripser prints six digits
	var rips topology.Rips
	bars, voids := 0, 0
	windows := realWindows(t, 30)
	for i, window := range windows {
		h0, h1 := rips.LagMap(window, 120, 1)
		diagrams := []topology.Diagram{h0, h1}
		if i%30 == 0 { // Ripser takes many seconds for each
			diagrams = append(diagrams, rips.Voids())
			voids += len(diagrams[2])
		}
		want := parseRipser(runRipser(t, ripser, "--dim", fmt.Sprint(len(diagrams)-1), writeDistances(t, window)))
		for dim, got := range diagrams {
			for _, bar := range got {
				// Ripser works in single precision, where a very short bar has no length.
				if float32(bar.Birth) == float32(bar.Death) {
					continue
				}
				twin := slices.IndexFunc(want[dim], func(b topology.Bar) bool {
					return math.Abs(b.Birth-bar.Birth) <= tol*bar.Birth && math.Abs(b.Death-bar.Death) <= tol*bar.Death
				})
				if twin < 0 {
					t.Fatalf("window %d, H%d: Ripser has no %v", i, dim, bar)
				}
				want[dim] = slices.Delete(want[dim], twin, twin+1)
				bars++
			}
			if len(want[dim]) > 0 {
				t.Fatalf("window %d, H%d: only Ripser has %v", i, dim, want[dim])
			}
		}
	}
	if t.Logf("%d bars agree in %d windows, %d of them in H2", bars, len(windows), voids); voids == 0 {
		t.Error("H2 was not tested")
	}
}

// BenchmarkBesideRipser times the whole step on real nights, and Ripser on every
// 20th of their windows. Ripser is given its distances ready made, and the time
// it takes to start and read them is taken off.
func BenchmarkBesideRipser(b *testing.B) {
	ripser := testenv.Peer(b, "ripser", "ripser")
	windows := realWindows(b, 20)
	var theirs time.Duration
	for _, window := range windows {
		file := writeDistances(b, window)
		start := time.Now()
		runRipser(b, ripser, "--dim", "1", file)
		middle := time.Now()
		runRipser(b, ripser, "--dim", "0", "--threshold", "0", file)
		theirs += middle.Sub(start) - time.Since(middle)
	}

	nights, rows := realNights(b), 0
	for b.Loop() {
		for _, night := range nights {
			table, err := Persistence.New().Extract(b.Context(), night)
			testenv.Must(b, err)
			rows += len(table.Epochs)
		}
	}
	testenv.ReportRace(b, b.Elapsed()/time.Duration(rows), theirs/time.Duration(len(windows)))
}

func BenchmarkVoids(b *testing.B) {
	windows, rips := realWindows(b, 30), new(topology.Rips)
	for i := 0; b.Loop(); i++ {
		rips.LagMap(windows[i%len(windows)], 120, 1)
		rips.Voids()
	}
}
