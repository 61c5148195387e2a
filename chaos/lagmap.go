package chaos

// LagMap returns the points (x[i], x[i+lag], …, x[i+(dim-1)*lag]) for every
// stride-th i, with the least stride that leaves no more than most points.
// It panics unless dim, lag and most are positive.
func LagMap(x []float64, dim, lag, most int) (points [][]float64, stride int) {
	if dim < 1 || lag < 1 || most < 1 {
		panic("chaos: dimension, lag and number of points must be positive")
	}
	all := max(len(x)-(dim-1)*lag, 0)
	stride = max((all-1)/most+1, 1)
	points = make([][]float64, (all+stride-1)/stride)
	values := make([]float64, len(points)*dim)
	for i := range points {
		points[i] = values[i*dim:][:dim:dim]
		for k := range dim {
			points[i][k] = x[i*stride+k*lag]
		}
	}
	return points, stride
}

func squaredDistance(p, q []float64) (square float64) {
	for k, v := range q[:len(p)] {
		square += (p[k] - v) * (p[k] - v)
	}
	return square
}
