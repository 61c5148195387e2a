package diffusion

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// cloud is stretched unevenly and bent, so that no two eigenvalues are alike.
func cloud(seed uint64, n, width int) *mat.Dense {
	random, points := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(n, width, nil)
	for i := range n {
		for j := range width {
			points.Set(i, j, random.Float64()*(1+float64(j)/3)+points.At(i, 0)*points.At(i, 0))
		}
	}
	return points
}

func kernelOf(t *testing.T, m Metric) (*Kernel, *mat.Dense) {
	k, err := NewKernel(t.Context(), m, 0.05)
	testenv.Must(t, err)
	w := mat.NewDense(k.n, k.n, nil)
	w.Apply(func(i, j int, _ float64) float64 { return k.At(i, j) }, w)
	return k, w
}

func walk(w *mat.Dense) *mat.Dense {
	var a mat.Dense
	a.Apply(func(i, _ int, v float64) float64 { return v / floats.Sum(w.RawRowView(i)) }, w)
	return &a
}

// slowModes decomposes a walk in full, and drops its first mode.
func slowModes(a *mat.Dense) (values []float64, modes [][]float64) {
	var eigen mat.Eigen
	var vectors mat.CDense
	eigen.Factorize(a, mat.EigenRight)
	eigen.VectorsTo(&vectors)
	all := eigen.Values(nil)
	order := make([]int, len(all))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(real(all[b]), real(all[a])) })
	for _, c := range order[1:] {
		mode := make([]float64, len(all))
		for i := range mode {
			mode[i] = real(vectors.At(i, c))
		}
		values, modes = append(values, real(all[c])), append(modes, mode)
	}
	return values, modes
}

func parallelTo(a, b []float64) bool {
	return math.Abs(floats.Dot(a, b))/floats.Norm(a, 2)/floats.Norm(b, 2) > 1-1e-7
}

func TestLargestEigenpairsMatchADenseSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, 2, 7, 16, 40, 150, 400} {
		a := mat.NewSymDense(n, nil)
		for i := range n {
			for j := range i + 1 {
				a.SetSym(i, j, random.NormFloat64())
			}
		}
		var eigen mat.EigenSym
		var want mat.Dense
		eigen.Factorize(a, true)
		eigen.VectorsTo(&want)
		values, vectors, err := LargestEigenpairs(t.Context(), n, min(n, 5), func(x *mat.Dense) *mat.Dense {
			var product mat.Dense
			product.Mul(a, x)
			return &product
		})
		testenv.Must(t, err)
		for c, value := range values {
			if math.Abs(value-eigen.Values(nil)[n-1-c]) > 1e-9 || !parallelTo(mat.Col(nil, c, vectors), mat.Col(nil, n-1-c, &want)) {
				t.Errorf("order %d, pair %d: %v, want %v", n, c, value, eigen.Values(nil)[n-1-c])
			}
		}
	}
}

func TestRepeatedEigenvaluesAreAllFound(t *testing.T) {
	values, _, err := LargestEigenpairs(t.Context(), 300, 6, func(x *mat.Dense) *mat.Dense {
		x.Apply(func(i, _ int, v float64) float64 { return v / float64(1+i/4) }, x)
		return x
	})
	if err != nil || !floats.EqualApprox(values, []float64{1, 1, 1, 1, 0.5, 0.5}, 1e-9) {
		t.Error(values, err)
	}
}

func TestLocalMahalanobisMatchesItsDefinition(t *testing.T) {
	const n, width, neighbours, rank = 150, 5, 20, 3
	points := cloud(1, n, width)
	step := func(i, j int) *mat.VecDense {
		return mat.NewVecDense(width, floats.SubTo(make([]float64, width), points.RawRowView(j), points.RawRowView(i)))
	}
	inverses := make([]*mat.SymDense, n)
	for i := range n {
		order := rand.Perm(n)
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(step(i, a).Norm(2), step(i, b).Norm(2)) })
		covariance := mat.NewSymDense(width, nil)
		for _, j := range order[1 : 1+neighbours] {
			covariance.SymRankOne(covariance, 1.0/neighbours, step(i, j))
		}
		var svd mat.SVD
		var u mat.Dense
		svd.Factorize(covariance, mat.SVDFull)
		svd.UTo(&u)
		inverses[i] = mat.NewSymDense(width, nil)
		for c, value := range svd.Values(nil)[:rank] {
			inverses[i].SymRankOne(inverses[i], 1/value, u.ColView(c))
		}
	}
	m, err := LocalMahalanobis(Cores(t.Context(), 2), points, neighbours, rank)
	testenv.Must(t, err)
	for i := range n {
		for j := range n {
			d := step(i, j)
			if want := (mat.Inner(d, inverses[i], d) + mat.Inner(d, inverses[j], d)) / 2; math.Abs(m.Squared(i, j)-want) > 1e-9*(1+want) {
				t.Fatalf("%d, %d: %v, want %v", i, j, m.Squared(i, j), want)
			}
		}
	}
}

func TestNthWithTies(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		x, levels := make([]float64, 1+random.IntN(300)), 1+random.IntN(40)
		for i := range x {
			x[i] = float64(random.IntN(levels))
		}
		k, sorted := random.IntN(len(x)), slices.Sorted(slices.Values(x))
		if got := nth(x, k); got != sorted[k] || slices.Min(x[k:]) < got {
			t.Fatalf("%v, want %v", got, sorted[k])
		}
	}
}

func TestKernelAndMapMatchTheDenseForms(t *testing.T) {
	const n = 300
	points := cloud(2, n, 3)
	k, w := kernelOf(t, Euclidean(points))
	var squares []float64
	for i := range n {
		for j := range i {
			square := math.Pow(floats.Distance(points.RawRowView(i), points.RawRowView(j), 2), 2)
			if squares = append(squares, square); math.Abs(w.At(j, i)-math.Exp(-square/k.Bandwidth)) > 1e-7 || w.At(i, i) != 0 {
				t.Fatalf("affinity %d, %d", i, j)
			}
		}
	}
	if slices.Sort(squares); math.Abs(k.Bandwidth/squares[(len(squares)-1)/20]-1) > 1e-7 {
		t.Errorf("bandwidth %v, want %v", k.Bandwidth, squares[(len(squares)-1)/20])
	}
	got, err := k.Map(t.Context(), 6, 2)
	testenv.Must(t, err)
	values, modes := slowModes(walk(w))
	for c := range 6 {
		column := mat.Col(nil, c, got)
		if _, sd := stat.PopMeanStdDev(column, k.degrees); !parallelTo(column, modes[c]) || math.Abs(sd-values[c]*values[c]) > 1e-7 {
			t.Errorf("coordinate %d has the SD %v, want %v", c, sd, values[c]*values[c])
		}
	}
	if again, err := k.Map(Cores(t.Context(), 3), 6, 2); err != nil || !mat.Equal(got, again) {
		t.Error("three cores give other bits", err)
	}
}

func TestFusionMatchesTheDenseForms(t *testing.T) {
	const n = 140
	x, wx := kernelOf(t, Euclidean(cloud(3, n, 2)))
	y, wy := kernelOf(t, Euclidean(cloud(3, n, 3)))
	var product mat.Dense
	product.Mul(walk(wx), walk(wy))
	common, err := CommonMetric(t.Context(), x, y, n)
	testenv.Must(t, err)
	for i := range n {
		if want := math.Pow(floats.Distance(product.RawRowView(i), product.RawRowView(7), 2), 2); math.Abs(common.Squared(i, 7)-want) > 1e-9 {
			t.Fatalf("common distance %d: %v, want %v", i, common.Squared(i, 7), want)
		}
	}

	m := mat.NewDense(2*n, 2*n, nil)
	m.Slice(0, n, n, 2*n).(*mat.Dense).Mul(wx, wy)
	m.Slice(n, 2*n, 0, n).(*mat.Dense).Mul(wy, wx)
	_, modes := slowModes(walk(m))
	got, err := CoCluster(t.Context(), x, y, 4)
	testenv.Must(t, err)
	for c := range 4 {
		if !parallelTo(append(mat.Col(nil, c, got), mat.Col(nil, 4+c, got)...), modes[c]) {
			t.Errorf("co-clustering mode %d", c)
		}
	}
}

// Each sensor sees a torus: a shared angle, and one of its own with twice the radius.
func TestAlternatingDiffusionRecoversTheSharedVariable(t *testing.T) {
	const n = 1500
	random := rand.New(rand.NewPCG(4, 4))
	shared, kernels := make([]complex128, n), make([]*Kernel, 2)
	for i := range shared {
		shared[i] = cmplx.Rect(1, 2*math.Pi*random.Float64())
	}
	for s := range kernels {
		points := mat.NewDense(n, 4, nil)
		for i, z := range shared {
			own := cmplx.Rect(2, 2*math.Pi*random.Float64())
			points.SetRow(i, []float64{real(z), imag(z), real(own), imag(own)})
		}
		kernels[s], _ = kernelOf(t, Euclidean(points))
	}
	// agreement is 1 if the angle in the first two coordinates is the shared one, turned or mirrored.
	agreement := func(k *Kernel) float64 {
		embedded, err := k.Map(t.Context(), 2, 1)
		testenv.Must(t, err)
		var turned, mirrored complex128
		for i, z := range shared {
			found := cmplx.Rect(1, math.Atan2(embedded.At(i, 1), embedded.At(i, 0)))
			turned, mirrored = turned+found/z, mirrored+found*z
		}
		return max(cmplx.Abs(turned), cmplx.Abs(mirrored)) / n
	}
	common, err := CommonMetric(t.Context(), kernels[0], kernels[1], 64)
	testenv.Must(t, err)
	fused, _ := kernelOf(t, common)
	if alone, together := agreement(kernels[0]), agreement(fused); alone > 0.2 || together < 0.95 {
		t.Errorf("agreement %.3f for one sensor and %.3f for both", alone, together)
	} else {
		t.Logf("agreement %.3f for one sensor and %.3f for both", alone, together)
	}
}

func TestCoincidentPointsAndCancelling(t *testing.T) {
	points := cloud(5, 40, 2)
	for i := range 20 {
		points.SetRow(i+1, points.RawRowView(0))
	}
	if _, err := NewKernel(t.Context(), Euclidean(points), 0.05); !errors.Is(err, ErrCoincident) {
		t.Error(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := NewKernel(ctx, Euclidean(points), 0.5); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
