package svm

import (
	"slices"

	"github.com/sleepfold/sleepfold/learn"
	"gonum.org/v1/gonum/floats"
)

// problem is a two-class SVM in the unknown θ = (w, b):
//
//	minimise ½‖w‖² + Σᵢ costᵢ·max(0, 1 - rowᵢ·θ)
//
// where rowᵢ = yᵢ(xᵢ - centre, 1) and yᵢ = ±1. Centring moves only the free
// bias, and keeps features far from zero from spoiling the linear algebra.
type problem struct {
	dim    int // of θ
	rows   []float64
	cost   []float64
	centre []float64
}

func newProblem(recordings []learn.Labelled, positive, negative int, c float64) *problem {
	width := recordings[0].Width
	p := &problem{dim: width + 1, centre: make([]float64, width)}
	var samples [][]float64
	var signs []float64
	for _, recording := range recordings {
		for i, class := range recording.Classes {
			if recording.Weights[i] == 0 || class != positive && class != negative {
				continue
			}
			sign := 1.0
			if class == negative {
				sign = -1
			}
			samples, signs = append(samples, recording.Row(i)), append(signs, sign)
			p.cost = append(p.cost, c*recording.Weights[i])
			floats.Add(p.centre, recording.Row(i))
		}
	}
	floats.Scale(1/float64(len(samples)), p.centre)
	p.rows = make([]float64, len(samples)*p.dim)
	for i, x := range samples {
		row := p.row(i)
		floats.SubTo(row[:width], x, p.centre)
		row[width] = 1
		floats.Scale(signs[i], row)
	}
	return p
}

func (p *problem) row(i int) []float64 { return p.rows[i*p.dim:][:p.dim] }

// primal returns the objective at θ, and leaves 1 - rowᵢ·θ in slack.
func (p *problem) primal(theta, slack []float64) float64 {
	w := theta[:p.dim-1]
	objective := floats.Dot(w, w) / 2
	for i, cost := range p.cost {
		slack[i] = 1 - floats.Dot(p.row(i), theta)
		objective += cost * max(slack[i], 0)
	}
	return objective
}

// dual returns a lower bound on the optimum, from multipliers given as shares
// of the costs. The bound needs the two classes' multipliers to have equal
// sums, so the larger are scaled down first.
func (p *problem) dual(shares []float64) float64 {
	positive, negative := make([]float64, p.dim), make([]float64, p.dim)
	for i, share := range shares {
		switch row := p.row(i); {
		case share == 0:
		case row[p.dim-1] > 0:
			floats.AddScaled(positive, share*p.cost[i], row)
		default:
			floats.AddScaled(negative, share*p.cost[i], row)
		}
	}
	positiveSum, negativeSum := positive[p.dim-1], -negative[p.dim-1]
	sum := min(positiveSum, negativeSum)
	if sum == 0 {
		return 0
	}
	w := positive[:p.dim-1]
	floats.Scale(sum/positiveSum, w)
	floats.AddScaled(w, sum/negativeSum, negative[:p.dim-1])
	return 2*sum - floats.Dot(w, w)/2
}

// plane returns θ in terms of the features as they came.
func (p *problem) plane(theta []float64, objective, gap float64) plane {
	w := slices.Clone(theta[:p.dim-1])
	return plane{Weights: w, Bias: theta[p.dim-1] - floats.Dot(w, p.centre), Objective: objective, Gap: gap}
}
