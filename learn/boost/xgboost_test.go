package boost

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features/heart"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/stats"
)

var peerSettings = map[string]*booster{
	"defaults": Trees.New().(*booster),
	"paper":    {Rounds: 100, Rate: 0.07, Depth: 5, Rows: 0.2, Columns: 0.5, Lambda: 1, MinChild: 1, Bins: 255},
}

// cgmhNights returns heart-variability features, with wake and REM weighted 4 to 1.
func cgmhNights(t testing.TB, count int) (nights []learn.Labelled) {
	reader := datasets.NewReader(nil)
	listing, err := reader.Scan(t.Context(), datasets.Dataset{Preset: "cgmh", Origin: datasets.Origin{Path: testenv.Data(t, "cgmh", "Training")}})
	testenv.Must(t, err)
	for _, found := range listing.Recordings[:count] {
		recording, err := reader.Signals(t.Context(), found.Source)
		testenv.Must(t, err)
		stages, err := reader.Stages(t.Context(), found.Source)
		testenv.Must(t, err)
		table, err := heart.Variability.New().Extract(t.Context(), recording)
		testenv.Must(t, err)
		series := learn.Series{Epochs: table.Epochs, Width: len(table.Columns), Values: table.Values}.Only(func(epoch int) bool { return stages.At(epoch).Scored() })
		night := learn.Labelled{Series: learn.FitRobustScaler(series).Scaled(series)}
		for _, epoch := range series.Epochs {
			class := map[datasets.Stage]int{datasets.Wake: 1, datasets.REM: 2}[stages[epoch]]
			night.Classes, night.Weights = append(night.Classes, class), append(night.Weights, []float64{1, 4, 4}[class])
		}
		nights = append(nights, night)
	}
	return nights
}

const xgboostScript = `
import json, sys, time, numpy as np, xgboost as xgb
s, width, cores = json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
train, test = (np.fromfile(name).reshape(-1, width + 2).astype("f4") for name in sys.argv[4:])
x, start = np.ascontiguousarray(train[:, 2:]), time.perf_counter()
model = xgb.train(dict(objective="multi:softmax", num_class=3, tree_method="hist", nthread=cores, base_score=0, eta=s["rate"],
    max_depth=s["depth"], subsample=s["rows"], colsample_bytree=s["columns"], reg_lambda=s["lambda"], min_child_weight=s["min_child"], max_bin=s["bins"]),
    xgb.DMatrix(x, train[:, 0], weight=train[:, 1], nthread=cores), s["rounds"])
json.dump(dict(seconds=time.perf_counter() - start, classes=model.predict(xgb.DMatrix(test[:, 2:])).astype(int).tolist()), sys.stdout)`

// race trains both on the first half of the nights, and returns their kappas on the rest and their times.
func race(t testing.TB, b *booster, cores int, nights []learn.Labelled) (kappas, seconds [2]float64) {
	train, test, dir := nights[:len(nights)/2], nights[len(nights)/2:], t.TempDir()
	write := func(name string, nights []learn.Labelled) string {
		var values []float64
		for _, night := range nights {
			for i, class := range night.Classes {
				values = append(append(values, float64(class), night.Weights[i]), night.Row(i)...)
			}
		}
		data, err := binary.Append(nil, binary.NativeEndian, values)
		testenv.Must(t, err)
		return testenv.Write(t, filepath.Join(dir, name), data)
	}
	settings, err := json.Marshal(b)
	testenv.Must(t, err)
	command := exec.Command(testenv.Python(t, "xgboost", "python3-xgboost"), "-c", xgboostScript,
		string(settings), strconv.Itoa(train[0].Width), strconv.Itoa(cores), write("train", train), write("test", test))
	command.Stderr = t.Output()
	output, err := command.Output()
	testenv.Must(t, err)
	var peer struct {
		Seconds float64
		Classes []int
	}
	testenv.Must(t, json.Unmarshal(output, &peer))

	start := time.Now()
	m := fit(t, b, cores, train...)
	seconds = [2]float64{time.Since(start).Seconds(), peer.Seconds}
	ours, theirs := stats.NewConfusion(3), stats.NewConfusion(3)
	for _, night := range test {
		prediction, err := m.Predict(t.Context(), night.Series)
		testenv.Must(t, err)
		ours.Count(night.Classes, prediction.Classes)
		theirs.Count(night.Classes, peer.Classes[:len(night.Classes)])
		peer.Classes = peer.Classes[len(night.Classes):]
	}
	return [2]float64{ours.Kappa(), theirs.Kappa()}, seconds
}

func TestKappaIsXGBoosts(t *testing.T) {
	testenv.Python(t, "xgboost", "python3-xgboost")
	nights := cgmhNights(t, 40)
	for name, b := range peerSettings {
		if kappas, _ := race(t, b, 1, nights); !(math.Abs(kappas[0]-kappas[1]) <= 0.01) || kappas[0] < 0.4 {
			t.Errorf("%s: kappa %.4f, and XGBoost's %.4f", name, kappas[0], kappas[1])
		}
	}
}

func BenchmarkBesideXGBoost(b *testing.B) {
	nights := cgmhNights(b, 90)
	for name, settings := range peerSettings {
		for cores := 1; cores <= 2; cores++ {
			b.Run(name+"/cores="+strconv.Itoa(cores), func(b *testing.B) {
				for b.Loop() {
					kappas, seconds := race(b, settings, cores, nights)
					b.ReportMetric(kappas[0], "kappa")
					b.ReportMetric(kappas[1], "xgboost-kappa")
					b.ReportMetric(seconds[0], "s")
					b.ReportMetric(seconds[1]/seconds[0], "times-as-fast")
				}
			})
		}
	}
}
