package svm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/internal/nights"
	"gonum.org/v1/gonum/floats"
)

func labelled(width int, values []float64, classes []int) learn.Labelled {
	weights := make([]float64, len(classes))
	floats.AddConst(1, weights)
	return learn.Labelled{
		Series:  learn.Series{Epochs: make([]int, len(classes)), Width: width, Values: values},
		Classes: classes, Weights: weights,
	}
}

// blobs draws two normal clouds that lie apart by the given distance in each feature.
func blobs(rng *rand.Rand, n, width int, apart float64) learn.Labelled {
	values, classes := make([]float64, n*width), make([]int, n)
	for i := range classes {
		classes[i] = min(i%3, 1)
		for j := range width {
			values[i*width+j] = rng.NormFloat64() + apart*float64(classes[i])
		}
	}
	return labelled(width, values, classes)
}

func fit(t testing.TB, c float64, recordings ...learn.Labelled) plane {
	t.Helper()
	learner := Linear.New().(*linear)
	learner.C = c
	m, err := learner.Fit(t.Context(), learn.Training{Classes: 2, Recordings: recordings})
	testenv.Must(t, err)
	return m.(*model).Planes[0]
}

// objective evaluates the definition, sharing no code with the solver.
func objective(w []float64, bias, c float64, recordings ...learn.Labelled) float64 {
	sum := floats.Dot(w, w) / 2
	for _, data := range recordings {
		for i, class := range data.Classes {
			sum += c * data.Weights[i] * max(0, 1-float64(1-2*class)*(floats.Dot(w, data.Row(i))+bias))
		}
	}
	return sum
}

func TestClosedForm(t *testing.T) {
	// The margin between 101 and 105 gives w = -½. A penalised bias could not reach 51.5.
	p := fit(t, 10, labelled(1, []float64{90, 101, 105, 130}, []int{0, 0, 1, 1}))
	if math.Abs(p.Weights[0]+0.5) > 1e-7 || math.Abs(p.Bias-51.5) > 1e-5 {
		t.Errorf("got %+v", p)
	}
}

func TestNoNearbyPlaneIsBetter(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		width := 1 + rng.IntN(12)
		data := blobs(rng, 2+rng.IntN(200), width, 4*rng.Float64()*rng.Float64())
		for j := range width {
			scale, shift, kind := math.Pow(10, 4*rng.Float64()-2), 100*rng.NormFloat64(), rng.IntN(6)
			for i := range data.Classes {
				switch row := data.Row(i); kind {
				case 0:
					row[j] = row[j]*scale + shift
				case 1:
					row[j] = math.Round(row[j]) // ties and repeated points
				case 2:
					row[j] = shift
				case 3:
					row[j] = row[0] // collinear
				}
			}
		}
		if trial%2 == 0 {
			for i := range data.Weights {
				data.Weights[i] = math.Exp(rng.NormFloat64())
			}
		}
		c := math.Pow(10, 8*rng.Float64()-4)
		p := fit(t, c, data)
		best := objective(p.Weights, p.Bias, c, data)
		if math.Abs(best-p.Objective) > 1e-6*best {
			t.Fatalf("trial %d: the plane's objective is %v, but it claims %v", trial, best, p.Objective)
		}
		for range 30 {
			step := math.Pow(10, -5*rng.Float64())
			w := make([]float64, width)
			for j := range w {
				w[j] = p.Weights[j] * (1 + step*rng.NormFloat64())
			}
			if other := objective(w, p.Bias+step*rng.NormFloat64(), c, data); other < best*(1-1e-6) {
				t.Fatalf("trial %d: objective %v, but a neighbour has %v", trial, best, other)
			}
		}
	}
}

func TestLeastLossDecidesAmongThree(t *testing.T) {
	// Class 0 wins both its votes narrowly; class 1 loses one narrowly and wins one clearly.
	m := model{Classes: 3, Planes: []plane{
		{Positive: 0, Negative: 1, Weights: []float64{0.125}},
		{Positive: 0, Negative: 2, Weights: []float64{0.125}},
		{Positive: 1, Negative: 2, Weights: []float64{3}},
	}}
	got, err := m.Predict(t.Context(), learn.Series{Epochs: []int{0}, Width: 1, Values: []float64{1}})
	// The losses are 1.75, 1.125 and 5.125.
	if want := "{[1] [[-0.625] [0.625] [-4]]}"; fmt.Sprint(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

// realWakeSleep returns balanced, z-scored features of the first nights of CGMH training.
func realWakeSleep(t testing.TB, count int) (recordings []learn.Labelled) {
	nights.Each(t, count, heart.Persistence.New(), func(table *features.Table, stages datasets.Hypnogram) {
		classes := make([]int, len(table.Epochs))
		for i, epoch := range table.Epochs {
			if stages[epoch] != datasets.Wake {
				classes[i] = 1
			}
		}
		data := labelled(len(table.Columns), table.Values, classes)
		data.Series = learn.FitScaler(data.Width, data.Series).Scaled(data.Series)
		recordings = append(recordings, data)
	})
	learn.Balance{Method: learn.BalanceUndersample, Ratio: 1}.Apply(2, recordings, rand.New(rand.NewPCG(1, 1)))
	return recordings
}

// writeSamples writes the file that libsvm and liblinear read.
func writeSamples(t testing.TB, recordings []learn.Labelled) string {
	var text []byte
	for _, data := range recordings {
		for i, class := range data.Classes {
			if data.Weights[i] > 0 {
				text = fmt.Append(text, 1-2*class)
				for j, v := range data.Row(i) {
					text = fmt.Appendf(text, " %d:%v", j+1, v)
				}
				text = append(text, '\n')
			}
		}
	}
	return testenv.Write(t, filepath.Join(t.TempDir(), "data"), text)
}

// libsvmObjective returns the dual objective that libsvm reaches.
func libsvmObjective(t testing.TB, c float64, recordings []learn.Labelled) float64 {
	trainer, file := testenv.Peer(t, "svm-train", "libsvm-tools"), writeSamples(t, recordings)
	output, err := exec.Command(trainer, "-t", "0", "-c", fmt.Sprint(c), "-m", "1000", file, file+".model").Output()
	testenv.Must(t, err)
	found := regexp.MustCompile(`obj = -([\d.]+)`).FindSubmatch(output)
	if found == nil {
		t.Fatalf("no objective in %s", output)
	}
	value, err := strconv.ParseFloat(string(found[1]), 64)
	testenv.Must(t, err)
	return value
}

func TestObjectiveEqualsLibsvms(t *testing.T) {
	compare := func(t *testing.T, c float64, recordings ...learn.Labelled) {
		want := libsvmObjective(t, c, recordings)
		p := fit(t, c, recordings...)
		got := objective(p.Weights, p.Bias, c, recordings...)
		t.Logf("C = %v: %.6f, libsvm %.6f", c, got, want)
		if math.Abs(got-want) > 1e-4*want { // libsvm stops short by up to about this much
			t.Error("they differ")
		}
	}
	t.Run("random", func(t *testing.T) {
		for _, c := range []float64{0.01, 1, 10} {
			compare(t, c, blobs(rand.New(rand.NewPCG(2, 2)), 600, 10, 0.5))
		}
	})
	t.Run("cgmh", func(t *testing.T) { compare(t, 1, realWakeSleep(t, 8)...) })
}

// liblinear returns the time that it takes to a tolerance, and the objective of its plane.
// It penalises the bias too, which makes little difference on so many samples.
func liblinear(b *testing.B, file, tolerance string, recordings []learn.Labelled) (time.Duration, float64) {
	trainer, fastest := testenv.Peer(b, "liblinear-train", "liblinear-tools"), time.Hour
	for range 3 {
		start := time.Now()
		testenv.Must(b, exec.Command(trainer, "-q", "-s", "3", "-B", "1", "-e", tolerance, file, file+".model").Run())
		fastest = min(fastest, time.Since(start))
	}
	header, numbers, _ := strings.Cut(string(testenv.Read(b, file+".model")), "\nw\n")
	var w []float64
	for _, field := range strings.Fields(numbers) {
		v, err := strconv.ParseFloat(field, 64)
		testenv.Must(b, err)
		w = append(w, v)
	}
	if strings.Contains(header, "label -1") {
		floats.Scale(-1, w)
	}
	return fastest, objective(w[:len(w)-1], w[len(w)-1], 1, recordings...)
}

// BenchmarkBesideLiblinear fits wake against sleep on all of CGMH training, and random data with more features than samples.
func BenchmarkBesideLiblinear(b *testing.B) {
	b.Run("cgmh", func(b *testing.B) { raceLiblinear(b, true, realWakeSleep(b, 90)...) })
	b.Run("wide", func(b *testing.B) { raceLiblinear(b, false, blobs(rand.New(rand.NewPCG(3, 3)), 500, 1000, 0.1)) })
}

// raceLiblinear has the SVM prove that it comes as near the optimum as liblinear
// does by default. If net, its time to read its file and make one pass is taken off.
func raceLiblinear(b *testing.B, net bool, recordings ...learn.Labelled) {
	file, optimum := writeSamples(b, recordings), fit(b, 1, recordings...).Objective
	theirs, reached := liblinear(b, file, "0.1", recordings)
	if reading, _ := liblinear(b, file, "1e9", recordings); net {
		theirs -= reading
	}
	learner := &linear{C: 1, Tolerance: 1 - optimum/reached}
	var m learn.Model
	for b.Loop() {
		var err error
		m, err = learner.Fit(b.Context(), learn.Training{Classes: 2, Recordings: recordings})
		testenv.Must(b, err)
	}
	testenv.ReportRace(b, b.Elapsed()/time.Duration(b.N), theirs)
	b.ReportMetric(1e6*(m.(*model).Planes[0].Objective/optimum-1), "ppm-above-optimum")
	b.ReportMetric(1e6*(reached/optimum-1), "peer-ppm")
}
