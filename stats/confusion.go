package stats

import "math"

// Confusion counts samples by true class (row) and predicted class (column).
type Confusion [][]int

// NewConfusion returns an empty matrix for the given number of classes.
func NewConfusion(classes int) Confusion {
	c := make(Confusion, classes)
	for k := range c {
		c[k] = make([]int, classes)
	}
	return c
}

// Count adds samples, of which the i-th belongs to truth[i] and was called predicted[i].
func (c Confusion) Count(truth, predicted []int) {
	for i, class := range truth {
		c[class][predicted[i]]++
	}
}

// Actual returns the number of samples that belong to class k.
func (c Confusion) Actual(k int) int {
	n := 0
	for _, count := range c[k] {
		n += count
	}
	return n
}

// Predicted returns the number of samples that were called class k.
func (c Confusion) Predicted(k int) int {
	n := 0
	for _, row := range c {
		n += row[k]
	}
	return n
}

// Total returns the number of samples.
func (c Confusion) Total() int {
	n := 0
	for k := range c {
		n += c.Actual(k)
	}
	return n
}

// Present returns the number of classes that some sample belongs to.
func (c Confusion) Present() int {
	n := 0
	for k := range c {
		n += min(c.Actual(k), 1)
	}
	return n
}

// Sensitivity returns the share of class k that was called k.
func (c Confusion) Sensitivity(k int) float64 { return ratio(c[k][k], c.Actual(k)) }

// Precision returns the share of the samples called k that belong to k.
func (c Confusion) Precision(k int) float64 { return ratio(c[k][k], c.Predicted(k)) }

// F1 returns the harmonic mean of the sensitivity and precision of class k.
// It is undefined only if k was neither present nor predicted.
func (c Confusion) F1(k int) float64 { return ratio(2*c[k][k], c.Actual(k)+c.Predicted(k)) }

// Accuracy returns the share of samples that were called rightly.
func (c Confusion) Accuracy() float64 {
	right := 0
	for k := range c {
		right += c[k][k]
	}
	return ratio(right, c.Total())
}

// BalancedAccuracy returns the mean sensitivity. It needs every class present.
func (c Confusion) BalancedAccuracy() float64 { return c.macro(c.Sensitivity) }

// MacroF1 returns the mean F1 of the classes. It needs each of them defined.
func (c Confusion) MacroF1() float64 { return c.macro(c.F1) }

// Kappa returns Cohen's κ. It needs two classes present: with one, the formula
// gives 0 or 0/0 whatever was predicted.
func (c Confusion) Kappa() float64 {
	if c.Present() < 2 {
		return math.NaN()
	}
	n := c.Total()
	var chance float64
	for k := range c {
		chance += ratio(c.Actual(k), n) * ratio(c.Predicted(k), n)
	}
	return (c.Accuracy() - chance) / (1 - chance)
}

func (c Confusion) macro(of func(class int) float64) float64 {
	var sum float64
	for k := range c {
		sum += of(k)
	}
	return sum / float64(len(c))
}

func ratio(a, b int) float64 { return float64(a) / float64(b) }
