package dsp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/dsp"
)

func TestBreathsOfAToneAndOfNoise(t *testing.T) {
	const rate, frequency = 10, 0.25
	random := rand.New(rand.NewPCG(1, 1))
	tone, noise := make([]float64, 180*rate), make([]float64, 180*rate)
	for i := range tone {
		noise[i] = random.NormFloat64()
		tone[i] = 5 + math.Sin(2*math.Pi*frequency*(float64(i)/rate-1)) + 0.1*noise[i]
	}
	onsets := dsp.BreathOnsets(tone, rate, 0)
	if len(onsets) < 44 || len(onsets) > 45 {
		t.Fatalf("%d onsets in 45 breaths", len(onsets))
	}
	for _, onset := range onsets[2 : len(onsets)-2] {
		if math.Abs(math.Remainder(onset-1, 1/frequency)) > 0.1 {
			t.Errorf("an onset at %v s", onset)
		}
	}
	var welch dsp.Welch
	pure, peak := dsp.BreathQuality(&welch, tone, rate)
	noisy, _ := dsp.BreathQuality(&welch, noise, rate)
	flat, _ := dsp.BreathQuality(&welch, make([]float64, 100), rate)
	if pure < 0.95 || math.Abs(peak-frequency) > 1e-9 || noisy > 0.2 || flat != 0 {
		t.Errorf("quality %v at %v Hz, %v of noise and %v of nothing", pure, peak, noisy, flat)
	}
}

func TestWarpIsTheCheapestPath(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 50 {
		a, b, reach := make([]float64, 6), make([]float64, 6), random.IntN(4)
		for i := range a {
			a[i], b[i] = random.Float64(), random.Float64()
		}
		var cheapest func(i, j int) float64
		cheapest = func(i, j int) float64 {
			switch {
			case i < 0 && j < 0:
				return 0
			case i < 0 || j < 0 || max(i-j, j-i) > reach:
				return math.Inf(1)
			}
			return math.Abs(a[i]-b[j]) + min(cheapest(i-1, j), cheapest(i, j-1), cheapest(i-1, j-1))
		}
		if got, want := dsp.Warp(a, b, reach), cheapest(5, 5)/6; math.Abs(got-want) > 1e-12 {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func ExampleStretches() {
	fmt.Println(dsp.Stretches([]float64{1, 2, math.NaN(), math.NaN(), 3}))
	// Output: [[0 2] [4 5]]
}
