package chaos_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sleepfold/sleepfold/chaos"
	"gonum.org/v1/gonum/floats"
)

func whiteNoise(n int) []float64 {
	random, x := rand.New(rand.NewPCG(1, uint64(n))), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func TestSampleEntropyCountsEveryPair(t *testing.T) {
	for m := 1; m <= 3; m++ {
		x := whiteNoise(100 + m)
		pairs := func(length int) (count float64) {
			for i := range len(x) - m {
				for j := range i {
					if floats.Distance(x[i:i+length], x[j:j+length], math.Inf(1)) <= 0.6 {
						count++
					}
				}
			}
			return count
		}
		if got, want := chaos.SampleEntropy(x, m, 0.6), math.Log(pairs(m)/pairs(m+1)); math.Abs(got-want) > 1e-12 {
			t.Errorf("m = %d: got %v, want %v", m, got, want)
		}
	}
}

func TestDFAOfWhiteAndBrownianNoise(t *testing.T) {
	white, sizes := whiteNoise(50_000), []int{16, 32, 64, 128, 256, 512}
	for want, x := range map[float64][]float64{0.5: white, 1.5: floats.CumSum(make([]float64, len(white)), white)} {
		if got := chaos.DFA(x, sizes); !(math.Abs(got-want) < 0.04) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
