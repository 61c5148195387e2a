package chaos

import (
	"math"
	"math/rand/v2"
	"testing"
)

func henon(n int) []float64 {
	x := []float64{0.1, 0.1}
	for len(x) < n+100 {
		x = append(x, 1-1.4*x[len(x)-1]*x[len(x)-1]+0.3*x[len(x)-2])
	}
	return x[100:]
}

// lorenz takes midpoint steps of 0.001, and keeps every so many.
func lorenz(n, every int) (points [][]float64) {
	flow := func(from, at [3]float64, dt float64) [3]float64 {
		return [3]float64{from[0] + dt*10*(at[1]-at[0]), from[1] + dt*(at[0]*(28-at[2])-at[1]), from[2] + dt*(at[0]*at[1]-8*at[2]/3)}
	}
	p := [3]float64{1, 1, 20}
	for i := -20_000; len(points) < n; i++ {
		if p = flow(p, flow(p, p, 0.0005), 0.001); i >= 0 && i%every == 0 {
			points = append(points, []float64{p[0], p[1], p[2]})
		}
	}
	return points
}

func lagMap(x []float64, dim int) [][]float64 {
	points, _ := LagMap(x, dim, 1, len(x))
	return points
}

// The attractors' figures are those of Grassberger and Procaccia, Physica D 9, 1983.
func TestKnownValues(t *testing.T) {
	random, gasket, square, logistic := rand.New(rand.NewPCG(1, 1)), [][]float64{{0, 0}}, [][]float64{}, []float64{0.3}
	for i := range 100_000 {
		corner := [][]float64{{0, 0}, {1, 0}, {0.5, math.Sqrt(0.75)}}[random.IntN(3)]
		gasket = append(gasket, []float64{(gasket[i][0] + corner[0]) / 2, (gasket[i][1] + corner[1]) / 2})
		square, logistic = append(square, []float64{random.Float64(), random.Float64()}), append(logistic, 4*logistic[i]*(1-logistic[i]))
	}
	for _, c := range []struct {
		name                 string
		got, want, tolerance float64
	}{
		{"correlation dimension of Hénon's attractor", CorrelationDimension(lagMap(henon(5000), 2), 0, 0.0005, 0.05), 1.21, 0.04},
		{"correlation dimension of Lorenz's", CorrelationDimension(lorenz(6000, 250), 4, 0.0002, 0.01), 2.05, 0.06},
		{"box dimension of the gasket", BoxDimension(gasket, []int{16, 32, 64, 128, 256}), math.Log2(3), 0.03},
		{"box dimension of a square", BoxDimension(square, []int{2, 5, 11, 30}), 2, 1e-9},
		{"exponent of the logistic map", Lyapunov(lagMap(logistic[:3000], 1), 0, 5), math.Ln2, 0.02},
		{"exponent of Hénon's map", Lyapunov(lagMap(henon(4000), 2), 0, 8), 0.42, 0.03},
	} {
		if t.Logf("%s: %.3f", c.name, c.got); !(math.Abs(c.got-c.want) <= c.tolerance) {
			t.Errorf("want %.3f", c.want)
		}
	}
}

func TestFalseStrandsVanishAtTheEmbeddingDimension(t *testing.T) {
	if shares := FalseStrands(lagMap(henon(2000), 5), 0, 0.2); EmbeddingDimension(shares, 0.01) != 2 {
		t.Error("Hénon's map:", shares)
	}
	random, noise := rand.New(rand.NewPCG(1, 1)), make([]float64, 2000)
	for i := range noise {
		noise[i] = random.NormFloat64()
	}
	for _, share := range FalseStrands(lagMap(noise, 4), 4, 1) {
		if want := math.Erfc(0.5); math.Abs(share-want) > 0.05 { // that two normal values differ by over 1
			t.Errorf("noise: %v, want %v", share, want)
		}
	}
}

func TestAutoregressionHasItsClosedForms(t *testing.T) {
	const memory = 0.9
	random, x := rand.New(rand.NewPCG(1, 1)), make([]float64, 400_000)
	for i := 1; i < len(x); i++ {
		x[i] = 5 + memory*(x[i-1]-5) + random.NormFloat64()
	}
	a, m := NewAutocorrelation(x), NewInformation(x, 64)
	for _, lag := range []int{2, 5, 10} {
		r := math.Pow(memory, float64(lag))
		if want := -math.Log(1-r*r) / 2; math.Abs(a.At(lag)-r) > 0.01 || math.Abs(m.At(lag)-want) > 0.015 {
			t.Errorf("lag %d: %v and %v nats, want %v and %v", lag, a.At(lag), m.At(lag), r, want)
		}
	}
	if a.Lag(100) != 10 || a.Lag(4) != 4 || m.Lag(4) != 4 {
		t.Error(a.Lag(100), a.Lag(4), m.Lag(4))
	}
	for i := range x {
		x[i] = math.Sin(2*math.Pi*float64(i)/40.1) + 0.5*random.NormFloat64()
	}
	if lag := NewInformation(x, 16).Lag(100); lag != 10 {
		t.Errorf("a noisy tone is least known after %d samples, and not a quarter of its period", lag)
	}
}

func TestFlatAndShortSeriesAreUndefined(t *testing.T) {
	for _, x := range [][]float64{nil, {1}, {0.1, 0.1, 0.1, 0.1, 0.1, 0.1}} {
		points, _ := LagMap(x, 2, 1, 10)
		for i, v := range []float64{NewAutocorrelation(x).At(1), CorrelationDimension(points, 0, 0.01, 0.5), Lyapunov(points, 0, 2), NewInformation(x, 4).At(9)} {
			if !math.IsNaN(v) {
				t.Errorf("%v: figure %d is %v", x, i, v)
			}
		}
		if d := EmbeddingDimension(FalseStrands(points, 9, 1), 0.1); d != 0 {
			t.Errorf("%v: dimension %d", x, d)
		}
	}
}
