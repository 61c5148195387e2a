package chaos

import (
	"math"
	"slices"
)

// FalseStrands returns the share of false nearest strands, after Kennel and
// Abarbanel, in the first 1, 2, … coordinates of a lag map's points, up to all but one.
//
// A strand is a run of points whose nearest neighbours follow each other too. It is
// false if, in the next coordinate, they lie further from those than the tolerance on average.
func FalseStrands(points [][]float64, theiler int, tolerance float64) []float64 {
	if len(points) == 0 {
		return nil
	}
	shares := make([]float64, len(points[0])-1)
	for d, nearest := range nearestByDimension(points, len(shares), theiler) {
		var strands, falseOnes float64
		for start, end := 0, 0; start < len(points); start = end {
			if end++; nearest[start] < 0 {
				continue
			}
			for end < len(points) && nearest[end] == nearest[end-1]+1 {
				end++
			}
			var gaps float64
			for i := start; i < end; i++ {
				gaps += math.Abs(points[i][d+1] - points[nearest[i]][d+1])
			}
			if strands++; gaps > tolerance*float64(end-start) {
				falseOnes++
			}
		}
		shares[d] = falseOnes / strands
	}
	return shares
}

// EmbeddingDimension returns the least dimension whose share of [FalseStrands] is under a
// bound. Noise keeps all shares high, and it then returns that with the lowest. It is 0 without shares.
func EmbeddingDimension(shares []float64, bound float64) int {
	if i := slices.IndexFunc(shares, func(share float64) bool { return share < bound }); i >= 0 || len(shares) == 0 {
		return i + 1
	}
	return slices.Index(shares, slices.Min(shares)) + 1
}

// nearestByDimension returns each point's nearest neighbour, or -1, in the first 1, 2, …, dims coordinates.
func nearestByDimension(points [][]float64, dims, theiler int) [][]int {
	nearest, least := make([][]int, dims), slices.Repeat([]float64{math.Inf(1)}, len(points)*dims)
	for d := range nearest {
		nearest[d] = slices.Repeat([]int{-1}, len(points))
	}
	for i, p := range points {
		p, ofP := p[:dims], least[i*dims:][:dims]
		for j, q := range points[:max(i-theiler, 0)] {
			q, ofQ, square := q[:dims], least[j*dims:][:dims], 0.0
			for d, v := range p {
				if square += (v - q[d]) * (v - q[d]); square < ofP[d] {
					ofP[d], nearest[d][i] = square, j
				}
				if square < ofQ[d] {
					ofQ[d], nearest[d][j] = square, i
				}
			}
		}
	}
	return nearest
}

// Lyapunov returns the largest Lyapunov exponent, per step from one point to the next, by
// Rosenstein's method: the slope of the mean log distance of nearest neighbours over some steps.
func Lyapunov(points [][]float64, theiler, steps int) float64 {
	if len(points) <= steps {
		return math.NaN()
	}
	dims := len(points[0])
	nearest := nearestByDimension(points[:len(points)-steps], dims, theiler)[dims-1]
	var fit line
	for step := range steps + 1 {
		var logs, pairs float64
		for i, j := range nearest {
			if j < 0 {
				continue
			}
			if square := squaredDistance(points[i+step], points[j+step]); square > 0 {
				logs, pairs = logs+math.Log(square)/2, pairs+1
			}
		}
		fit.add(float64(step), logs/pairs)
	}
	return fit.slope()
}
