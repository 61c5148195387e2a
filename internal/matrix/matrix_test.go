package matrix

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func random(r *rand.Rand, rows, cols int) Dense {
	m := New(rows+2, cols+3)
	for i := range m.Data {
		m.Data[i] = r.NormFloat64()
	}
	return m.Slice(1, rows+1, 2, cols+2)
}

func TestProductsHaveTheBitsOfThePlainSum(t *testing.T) {
	defer func(had bool) { hasKernel = had }(hasKernel)
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		hasKernel = hasKernel && trial < 150
		rows, inner, cols := r.IntN(14), r.IntN(600), r.IntN(27)
		a, b, want := random(r, rows, inner), random(r, inner, cols), New(rows, cols)
		for i := range rows {
			for j := range cols {
				for k := range inner {
					want.Row(i)[j] += float64(a.Row(i)[k] * b.Row(k)[j])
				}
			}
		}
		if !slices.Equal(Mul(a, b).Data, want.Data) || !slices.Equal(TMul(a.Transposed(), b).Data, want.Data) {
			t.Fatalf("%d × %d × %d, kernel %v", rows, inner, cols, hasKernel)
		}
	}
}

func TestWiden(t *testing.T) {
	for n := range 20 {
		src, want, got := make([]float32, n), make([]float64, n), make([]float64, n)
		for i := range src {
			src[i], want[i] = float32(i)/3, float64(float32(i)/3)
		}
		if Widen(got, src); !slices.Equal(got, want) {
			t.Errorf("%v, want %v", got, want)
		}
	}
}
