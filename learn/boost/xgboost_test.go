package boost

import (
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/learn/internal/nights"
	"github.com/sleepfold/sleepfold/stats"
)

var peerSettings = map[string]*booster{
	"defaults": Trees.New().(*booster),
	"paper":    {Rounds: 100, Rate: 0.07, Depth: 5, Rows: 0.2, Columns: 0.5, Lambda: 1, MinChild: 1, Bins: 255},
}

const xgboostScript = `
import json, sys, time, numpy as np, xgboost as xgb
s, cores, width = json.loads(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
train, test = (np.fromfile(name).reshape(-1, width + 2).astype("f4") for name in sys.argv[4:])
x, start = np.ascontiguousarray(train[:, 2:]), time.perf_counter()
model = xgb.train(dict(objective="multi:softmax", num_class=3, tree_method="hist", nthread=cores, base_score=0, eta=s["rate"],
    max_depth=s["depth"], subsample=s["rows"], colsample_bytree=s["columns"], reg_lambda=s["lambda"], min_child_weight=s["min_child"], max_bin=s["bins"]),
    xgb.DMatrix(x, train[:, 0], weight=train[:, 1], nthread=cores), s["rounds"])
json.dump(dict(seconds=time.perf_counter() - start, classes=model.predict(xgb.DMatrix(test[:, 2:])).astype(int).tolist()), sys.stdout)`

func race(t testing.TB, b *booster, cores int, all []learn.Labelled) ([2]stats.Confusion, [2]time.Duration) {
	settings, err := json.Marshal(b)
	testenv.Must(t, err)
	xgboost := nights.Rival{Module: "xgboost", Package: "python3-xgboost", Script: xgboostScript, Args: []string{string(settings), strconv.Itoa(cores)}}
	return xgboost.Race(t, all, func(train []learn.Labelled) learn.Model { return fit(t, b, cores, train...) })
}

func TestKappaIsXGBoosts(t *testing.T) {
	testenv.Python(t, "xgboost", "python3-xgboost")
	all := nights.Variability(t, 40)
	for name, b := range peerSettings {
		if c, _ := race(t, b, 1, all); !(math.Abs(c[0].Kappa()-c[1].Kappa()) <= 0.01) || c[0].Kappa() < 0.4 {
			t.Errorf("%s: kappa %.4f, and XGBoost's %.4f", name, c[0].Kappa(), c[1].Kappa())
		}
	}
}

func BenchmarkBesideXGBoost(b *testing.B) {
	all := nights.Variability(b, 90)
	for _, name := range slices.Sorted(maps.Keys(peerSettings)) {
		for cores := 1; cores <= 2; cores++ {
			b.Run(name+"/cores="+strconv.Itoa(cores), func(b *testing.B) {
				for b.Loop() {
					c, times := race(b, peerSettings[name], cores, all)
					testenv.ReportRace(b, times[0], times[1])
					b.ReportMetric(c[0].Kappa(), "kappa")
					b.ReportMetric(c[1].Kappa(), "peer-kappa")
				}
			})
		}
	}
}
