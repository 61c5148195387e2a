//go:build linux

package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// measure reports a command's time and its peak memory.
func measure(b *testing.B, dir, name string, args ...string) {
	// A child starts with its parent's peak, so that is lowered first.
	debug.FreeOSMemory()
	testenv.Write(b, "/proc/self/clear_refs", "5")
	var p *process
	b.ReportMetric(timed(func() { p = start(b, dir, args...).finish(b, exitDone) }), name+"-s")
	b.ReportMetric(megabytes(p), name+"-MB")
}

// BenchmarkTenfoldLength gives each step a usual night, and one ten times as long.
func BenchmarkTenfoldLength(b *testing.B) {
	for _, hours := range []int{8, 80} {
		b.Run(fmt.Sprint(hours, "h"), func(b *testing.B) {
			dir, night := b.TempDir(), simulate.Older.Night(1, 120*hours)
			for _, file := range slices.Concat(night.Files("heart"), night.AirflowFiles("airflow", simulate.Older.Airflow(1, night.Stages, 100), 100), night.EEGFiles("eeg", simulate.Older.EEG(1, night.Stages, 100), 100)) {
				testenv.Write(b, filepath.Join(dir, file.Name), file.Content)
			}
			for b.Loop() {
				for _, step := range features.Steps.Names() {
					record, _, _ := strings.Cut(step, "-")
					if record != "heart" && record != "airflow" {
						record = "eeg"
					}
					if step != "command" {
						measure(b, dir, step, "extract", step, record+".hea")
					}
				}
			}
		})
	}
}

func measureRun(b *testing.B, dir string, run ...string) {
	measure(b, dir, "run", run...)
	measure(b, dir, "rerun", run...)
	measure(b, dir, "report", "report")
	measure(b, dir, "audit", "audit")
	measure(b, dir, "export", "export", "-o", "run.zip")
}

// BenchmarkTenfoldSubjects has five folds of whole nights.
func BenchmarkTenfoldSubjects(b *testing.B) {
	for _, subjects := range []int{100, 1000} {
		b.Run(strconv.Itoa(subjects), func(b *testing.B) {
			for b.Loop() {
				lab := fixture.NewLab(b)
				for n := range subjects {
					lab.WriteNight(b, fmt.Sprintf("many/n%d", n), simulate.Older.Night(uint64(100+n), 960))
				}
				measureRun(b, lab.Dir, "run", "spec.yaml", "--set", "datasets={many: {preset: slpdb, path: many}}", "--set", "validation=k-fold", "--set", "seeds=1",
					"--set", "features={step: heart-persistence, window: 1, dimension: 100}")
			}
		})
	}
}

func BenchmarkTenfoldVariants(b *testing.B) {
	for _, variants := range []int{1000, 10_000} {
		b.Run(strconv.Itoa(variants), func(b *testing.B) {
			for b.Loop() {
				measureRun(b, tinyLab(b, fixture.NewLab(b)).Dir, tinyFits("run", variants)...)
			}
		})
	}
}

// BenchmarkHeartPaper runs in this process, so that -cpuprofile sees it.
func BenchmarkHeartPaper(b *testing.B) {
	b.Setenv("DATA", testenv.Data(b))
	for b.Loop() {
		a := &app{stdout: io.Discard, stderr: io.Discard, getenv: os.Getenv}
		if code := a.execute(b.Context(), []string{"run", example(b, "heart-paper"), "--store", b.TempDir(), "--cache", b.TempDir()}); code != exitDone {
			b.Fatal("exit code", code)
		}
	}
}
