package topology

import "math"

// GreedyPermutation returns up to n of the points: the first, and then again and
// again the one farthest from all taken so far. It stops early if the rest are copies.
func GreedyPermutation(points [][]float64, n int) (taken [][]float64) {
	nearest := make([]float64, len(points)) // squared distance
	for i := range nearest {
		nearest[i] = math.Inf(1)
	}
	for next := 0; len(taken) < min(n, len(points)) && nearest[next] > 0; {
		newest, farthest := points[next], 0.0
		taken = append(taken, newest)
		for i, p := range points {
			var square float64
			for k, coordinate := range p[:len(newest)] {
				square += (coordinate - newest[k]) * (coordinate - newest[k])
			}
			if square < nearest[i] {
				nearest[i] = square
			}
			if nearest[i] > farthest {
				next, farthest = i, nearest[i]
			}
		}
	}
	return taken
}

func normalCDF(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }
func normalPDF(x float64) float64 { return math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) }

// GaussianNorm returns the 1-norm of the diagram's Gaussian persistence curve.
func (d Diagram) GaussianNorm(sigma float64) (norm float64) {
	for _, bar := range d {
		z := bar.Lifespan() / (math.Sqrt2 * sigma)
		norm += bar.Lifespan()*normalCDF(z) + math.Sqrt2*sigma*normalPDF(z)
	}
	return norm
}

// HermiteCoefficients fills dst with the first coefficients of the diagram's
// lifespan entropy curve in the orthonormal Hermite functions. At each x, that
// curve is the sum of -p·log p over the bars alive there, where p is a bar's share of all lifespans.
func (d Diagram) HermiteCoefficients(dst []float64) {
	clear(dst)
	var total float64
	for _, bar := range d {
		total += bar.Lifespan()
	}
	root := math.Pow(math.Pi, 0.25)
	for _, bar := range d {
		share := bar.Lifespan() / total
		weight := -share * math.Log(share)
		// The function of degree n at the bar's two ends and its integral between them, each with the one before.
		b, e := math.Exp(-bar.Birth*bar.Birth/2)/root, math.Exp(-bar.Death*bar.Death/2)/root
		integral := math.Sqrt2 * root * (normalCDF(bar.Death) - normalCDF(bar.Birth))
		if bar.Birth > 0 { // or far out it would be 1 - 1
			integral = math.Sqrt2 * root * (normalCDF(-bar.Birth) - normalCDF(-bar.Death))
		}
		var bBefore, eBefore, integralBefore float64
		for n := range dst {
			dst[n] += weight * integral
			up, back := math.Sqrt(2/float64(n+1)), math.Sqrt(float64(n)/float64(n+1))
			integral, integralBefore = up*(b-e)+back*integralBefore, integral
			b, bBefore = up*bar.Birth*b-back*bBefore, b
			e, eBefore = up*bar.Death*e-back*eBefore, e
		}
	}
}
