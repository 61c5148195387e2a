package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// PrincipalComponents projects rows of the given width, each feature as its
// z-score, on their first k components. It returns the coordinates by
// component, and each component's share of the variance. A component's largest
// loading is positive. There are fewer than k if the rows or features are.
func PrincipalComponents(values []float64, width, k int) (coordinates [][]float64, shares []float64) {
	rows := len(values) / max(width, 1)
	if rows < 2 {
		return nil, nil
	}
	scaled := mat.DenseCopyOf(mat.NewDense(rows, width, values))
	for j := range width {
		moments := Describe(mat.Col(nil, j, scaled))
		for i := range rows {
			scaled.Set(i, j, (scaled.At(i, j)-moments.Mean)/max(moments.SD, math.SmallestNonzeroFloat64))
		}
	}
	var pc stat.PC
	if !pc.PrincipalComponents(scaled, nil) {
		return nil, nil
	}
	var loadings mat.Dense
	pc.VectorsTo(&loadings)
	variances := pc.VarsTo(nil)
	for c := range min(k, len(variances)) {
		loading := mat.Col(nil, c, &loadings)
		if -floats.Min(loading) > floats.Max(loading) {
			floats.Scale(-1, loading)
		}
		var projected mat.VecDense
		projected.MulVec(scaled, mat.NewVecDense(width, loading))
		coordinates, shares = append(coordinates, projected.RawVector().Data), append(shares, variances[c]/floats.Sum(variances))
	}
	return coordinates, shares
}
