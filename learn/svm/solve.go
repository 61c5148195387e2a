package svm

import (
	"context"
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/internal/matrix"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	maxRounds      = 100
	maxNewtonSteps = 200
	maxSearchSteps = 60
	gatheredRows   = 64

	stiffnessGrowth = 4
	// Beyond this, rounding in the slacks would show in the multipliers.
	maxStiffness = 1e5
	// A step that promises a smaller share of the objective only follows rounding.
	negligibleDescent = 1e-24
)

// solve minimises the objective by the method of multipliers, until the
// duality gap proves it to be within tolerance of the optimum.
//
// A round replaces each hinge by a function whose slope is the share
// clamp(shareᵢ + stiffness·slackᵢ, 0, 1) of its cost, finds the exact minimum
// of that by Newton's method, and keeps the slopes as the next shares. Only
// rows near the margin have curvature, so a step costs little more than two
// passes over the data, and no scale of the features slows it down.
func (p *problem) solve(ctx context.Context, tolerance float64) (plane, error) {
	n, padded := len(p.cost), (p.dim+matrix.Lanes-1)/matrix.Lanes*matrix.Lanes
	s := solver{
		problem: p, stiffness: 1,
		theta: make([]float64, p.dim), gradient: make([]float64, p.dim), direction: make([]float64, p.dim),
		hessian: mat.NewSymDense(p.dim, nil), curved: matrix.New(gatheredRows, padded), curvature: matrix.New(padded, padded),
		slack: make([]float64, n), shares: make([]float64, n), change: make([]float64, n),
	}
	objective, gap := p.primal(s.theta, s.slack), math.Inf(1)
	for range maxRounds {
		for range maxNewtonSteps {
			if err := ctx.Err(); err != nil {
				return plane{}, err
			}
			if s.findDirection() <= negligibleDescent*objective || s.advance() {
				break
			}
		}
		for i := range s.shares {
			s.shares[i] = clamp(s.pull(i))
		}
		objective = p.primal(s.theta, s.slack)
		if gap = max(1-p.dual(s.shares)/objective, 0); gap <= tolerance {
			return p.plane(s.theta, objective, gap), nil
		}
		s.stiffness = min(s.stiffness*stiffnessGrowth, maxStiffness)
	}
	return plane{}, fmt.Errorf("linear-svm stopped at a duality gap of %.2g, above the tolerance of %g; normalize the features, lower c or raise tolerance",
		gap, tolerance)
}

type solver struct {
	*problem
	stiffness float64

	theta, gradient, direction []float64
	hessian                    *mat.SymDense
	cholesky                   mat.Cholesky
	// Rows with curvature are gathered, so that vector instructions can sum their outer products.
	curved, curvature matrix.Dense

	// By row. A step of length t along direction takes t·change off the slack.
	slack, shares, change []float64
}

// pull returns the slope of row i's smoothed hinge, before clamping.
func (s *solver) pull(i int) float64 { return s.shares[i] + s.stiffness*s.slack[i] }

// piece says on which of its three pieces a smoothed hinge is: flat (-1),
// curved (0) or straight (1).
func piece(pull float64) int {
	switch {
	case pull <= 0:
		return -1
	case pull >= 1:
		return 1
	}
	return 0
}

func clamp(pull float64) float64 { return min(max(pull, 0), 1) }

// findDirection sets the Newton direction, and returns how steeply it descends.
func (s *solver) findDirection() float64 {
	bias := s.dim - 1
	copy(s.gradient, s.theta)
	s.gradient[bias] = 0
	clear(s.curvature.Data)
	gathered := 0
	for i, cost := range s.cost {
		pull, row := s.pull(i), s.row(i)
		if pull <= 0 {
			continue
		}
		floats.AddScaled(s.gradient, -cost*min(pull, 1), row)
		if pull < 1 {
			floats.ScaleTo(s.curved.Row(gathered)[:s.dim], math.Sqrt(s.stiffness*cost), row)
			if gathered++; gathered == s.curved.Rows {
				s.addCurvature(gathered)
				gathered = 0
			}
		}
	}
	s.addCurvature(gathered)
	upper := s.hessian.RawSymmetric().Data
	for j := range s.dim {
		copy(upper[j*s.dim:][:s.dim], s.curvature.Row(j))
	}
	for j := range bias {
		// The second term keeps the matrix definite where the 1 is lost in rounding.
		upper[j*s.dim+j] += 1 + 1e-13*upper[j*s.dim+j]
	}
	if upper[bias*s.dim+bias] == 0 {
		// No row has curvature. A trace of it sends the line search along the
		// bias, until some row has.
		upper[bias*s.dim+bias] = 1e-6 * s.cost[0]
	}
	upper[bias*s.dim+bias] *= 1 + 1e-13
	if !s.cholesky.Factorize(s.hessian) {
		return 0
	}
	// The only error is a warning of poor conditioning; the gap judges the outcome.
	_ = s.cholesky.SolveVecTo(mat.NewVecDense(s.dim, s.direction), mat.NewVecDense(s.dim, s.gradient))
	floats.Scale(-1, s.direction)
	return -floats.Dot(s.direction, s.gradient)
}

// addCurvature adds the outer products of so many gathered rows, a strip of the upper triangle at a time.
func (s *solver) addCurvature(rows int) {
	for j, width := 0, s.curved.Cols; j < width && rows > 0; j += matrix.Lanes {
		s.curvature.Slice(j, j+matrix.Lanes, j, width).AddTMul(s.curved.Slice(0, rows, j, j+matrix.Lanes), s.curved.Slice(0, rows, j, width))
	}
}

// advance moves θ to the minimum along the direction. It reports whether that
// took a whole step with every row staying on its piece, in which case the
// quadratic model was exact and the round's minimum is reached.
func (s *solver) advance() (settled bool) {
	for i := range s.change {
		s.change[i] = floats.Dot(s.row(i), s.direction)
	}
	t := s.searchLine()
	floats.AddScaled(s.theta, t, s.direction)
	settled = math.Abs(t-1) < 1e-3
	for i, change := range s.change {
		before := piece(s.pull(i))
		s.slack[i] -= t * change
		settled = settled && piece(s.pull(i)) == before
	}
	return settled
}

// searchLine finds the zero of the derivative along the direction, which is
// piecewise linear and increasing, by Newton's method inside a bracket.
func (s *solver) searchLine() float64 {
	w, d := s.theta[:s.dim-1], s.direction[:s.dim-1]
	wd, dd := floats.Dot(w, d), floats.Dot(d, d)
	flatEnough := -1e-6 * floats.Dot(s.direction, s.gradient)
	t, low, high := 1.0, 0.0, math.Inf(1)
	for range maxSearchSteps {
		slope, curvature := wd+t*dd, dd
		for i, change := range s.change {
			pull := s.pull(i) - s.stiffness*t*change
			if pull >= 1 {
				slope -= s.cost[i] * change
			} else if pull > 0 {
				slope, curvature = slope-s.cost[i]*pull*change, curvature+s.cost[i]*s.stiffness*change*change
			}
		}
		switch {
		case math.Abs(slope) <= flatEnough:
			return t
		case slope < 0:
			low = t
		default:
			high = t
		}
		if t -= slope / curvature; !(low < t && t < high) {
			if t = (low + high) / 2; math.IsInf(high, 1) {
				t = 2 * low
			}
		}
	}
	return low
}
