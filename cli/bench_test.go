//go:build linux

package cli

import (
	"fmt"
	"os/exec"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// tinyLab makes each fit real but tiny: a linear SVM learns from three nights of
// 20 epochs and two features, and scores six.
func tinyLab(b *testing.B, lab *fixture.Lab) *fixture.Lab {
	for seed, record := range []string{"a/a1", "a/a2", "a/a3", "b/b1a", "b/b1b", "b/b2"} {
		night := simulate.Older.Night(uint64(seed), 20)
		night.Stages = slices.Repeat(datasets.Hypnogram{datasets.Wake, datasets.N2, datasets.N2, datasets.N2}, 5)
		lab.WriteNight(b, record, night)
	}
	return lab
}

// tinyFits makes each fit a variant of its own, which costs more than a seed does.
func tinyFits(command string, fits int) []string {
	return []string{
		command, "spec.yaml", "--set", "features=test-pulse", "--set", "seeds=1",
		"--set", fmt.Sprintf("search={trials: %d, model.c: {log-uniform: [1e-3, 1e3]}, model.tolerance: {log-uniform: [1e-8, 1e-4]}}", fits),
	}
}

func timed(do func()) float64 {
	start := time.Now()
	do()
	return time.Since(start).Seconds()
}

func megabytes(p *process) float64 {
	return float64(p.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
}

// BenchmarkSweep times a whole run from an empty store, and plans before and after it.
func BenchmarkSweep(b *testing.B) {
	for _, fits := range []int{10_000, 100_000} {
		for _, where := range []string{"alone", "cluster"} {
			b.Run(fmt.Sprint(where, "/", fits), func(b *testing.B) {
				for b.Loop() {
					c := &cluster{Lab: fixture.NewLab(b), t: b, store: "store"}
					if where == "cluster" {
						c = newCluster(b)
						c.startWorker()
						c.startWorker()
					}
					tinyLab(b, c.Lab)
					var client *process
					b.ReportMetric(timed(func() { c.succeed(tinyFits("plan", fits)...) }), "s/cold-plan")
					seconds := timed(func() { client = c.start(tinyFits("run", fits)...).finish(b, exitDone) })
					testenv.WantText(b, client.stderr.String(), fmt.Sprintf("fits %d.", fits))
					b.ReportMetric(seconds, "s/run")
					b.ReportMetric(float64(fits)/seconds, "fits/s")
					b.ReportMetric(megabytes(client), "client-MB")
					b.ReportMetric(timed(func() { c.succeed(tinyFits("plan", fits)...) }), "s/warm-plan")
					b.ReportMetric(timed(func() { c.succeed(append(tinyFits("plan", fits), "--set", "seeds=2")...) }), "s/changed-plan")
					b.ReportMetric(timed(func() { client = c.start(tinyFits("run", fits)...).finish(b, exitDone) }), "s/rerun")
					b.ReportMetric(megabytes(client), "rerun-MB")
				}
			})
		}
	}
}

// BenchmarkPlan plans 100,000 fits of several shapes on an empty store.
func BenchmarkPlan(b *testing.B) {
	lab := tinyLab(b, fixture.NewLab(b))
	for name, args := range map[string][]string{
		"variants": tinyFits("plan", 100_000),
		"seeds":    append(tinyFits("plan", 1), "--set", "seeds=1..100000"),
		"k-fold":   append(tinyFits("plan", 1), "--set", "seeds=1..20000", "--set", "validation=k-fold"),
		"select":   append(tinyFits("plan", 500), "--set", "seeds=1..10", "--set", "validation=k-fold", "--set", "select=kappa"),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				p := start(b, lab.Dir, args...).finish(b, exitDone)
				testenv.WantText(b, p.stdout.String(), " 100000 fits")
				b.ReportMetric(megabytes(p), "MB")
			}
		})
	}
}

// BenchmarkBesideSnakemake gives each two cores. Snakemake's jobs only create an empty file.
func BenchmarkBesideSnakemake(b *testing.B) {
	for _, tasks := range []int{1, 1000} {
		b.Run(strconv.Itoa(tasks), func(b *testing.B) { raceSnakemake(b, tasks) })
	}
}

func raceSnakemake(b *testing.B, tasks int) {
	snakemake := testenv.Peer(b, "snakemake", "snakemake")
	for b.Loop() {
		lab := tinyLab(b, fixture.NewLab(b))
		testenv.Write(b, lab.Path("Snakefile"), fmt.Sprintf(`
rule all:
    input: expand("out/{n}", n=range(%d))
rule task:
    output: "out/{n}"
    shell: ": > {output}"
`, tasks))
		theirs := timed(func() {
			command := exec.CommandContext(b.Context(), snakemake, "--cores", "2", "--quiet")
			command.Dir = lab.Dir
			testenv.Must(b, command.Run())
		})
		ours := timed(func() { succeed(b, lab.Dir, append(tinyFits("run", tasks), "--cores", "2")...) })
		testenv.ReportRace(b, time.Duration(ours*1e9), time.Duration(theirs*1e9))
	}
}

// BenchmarkTwoWorkers times a run that is nearly all features, the paper's on 60
// simulated nights, on one worker and on two, each held to one core.
func BenchmarkTwoWorkers(b *testing.B) {
	for b.Loop() {
		c := newCluster(b)
		for night := range 60 {
			c.WriteNight(b, fmt.Sprintf("many/n%d", night), simulate.Older.Night(uint64(100+night), 960))
		}
		var seconds []float64
		for workers := 1; workers <= 2; workers++ {
			c.store = "store-" + strconv.Itoa(workers)
			for range workers {
				c.startWorker("GOMAXPROCS=1")
			}
			seconds = append(seconds, timed(func() {
				c.succeed("run", "spec.yaml", "--set", "features=heart-persistence", "--set", "datasets.b.path=many", "--set", "seeds=1")
			}))
		}
		b.ReportMetric(seconds[0], "s/one")
		b.ReportMetric(seconds[1], "s/two")
		b.ReportMetric(seconds[0]/seconds[1], "speed-up")
	}
}
