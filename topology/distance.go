package topology

import (
	"math"
	"slices"
)

// Bottleneck returns the least distance within which each bar can be matched to
// one of the other diagram, or to the diagonal. Two bars are as far apart as
// their births or their deaths, whichever is more.
//
// It takes time in the cube of the number of bars, unless a diagram is empty.
func Bottleneck(a, b Diagram) (distance float64) {
	if len(a) == 0 || len(b) == 0 {
		for _, bar := range slices.Concat(a, b) {
			distance = max(distance, bar.Lifespan()/2)
		}
		return distance
	}
	m := newMatching(a, b, 1)
	for row := range m.size {
		distance = max(distance, m.augment(row, func(reached float64, row, column int) float64 { return max(reached, m.cost(row, column)) }))
	}
	return distance
}

// Wasserstein returns the least p-norm of the distances in such a matching, for p of 1 or more.
func Wasserstein(a, b Diagram, p float64) float64 {
	var total float64
	if len(a) == 0 || len(b) == 0 {
		for _, bar := range slices.Concat(a, b) {
			total += math.Pow(bar.Lifespan()/2, p)
		}
		return math.Pow(total, 1/p)
	}
	// The Hungarian method: prices keep every reduced cost from being negative, and those of matched pairs at zero.
	m := newMatching(a, b, p)
	rowPrices, columnPrices := make([]float64, m.size), make([]float64, m.size)
	for row := range m.size {
		length := m.augment(row, func(reached float64, row, column int) float64 {
			return reached + m.cost(row, column) - rowPrices[row] - columnPrices[column]
		})
		for column, settled := range m.settled {
			if settled {
				columnPrices[column] -= length - m.reach[column]
				rowPrices[m.rowOf[column]] = m.cost(m.rowOf[column], column) - columnPrices[column]
			}
		}
	}
	for column, row := range m.rowOf {
		total += m.cost(row, column)
	}
	return math.Pow(total, 1/p)
}

// matching pairs rows with columns. The rows are the bars of a and then a place
// on the diagonal for each of b, and the columns the other way round.
type matching struct {
	a, b  Diagram
	power float64
	size  int
	rowOf []int // by column, or -1

	// What the last search found of each column.
	reach   []float64
	settled []bool
}

func newMatching(a, b Diagram, power float64) *matching {
	size := len(a) + len(b)
	return &matching{a, b, power, size, slices.Repeat([]int{-1}, size), make([]float64, size), make([]bool, size)}
}

func (m *matching) cost(row, column int) float64 {
	var distance float64
	switch {
	case row < len(m.a) && column < len(m.b):
		distance = max(math.Abs(m.a[row].Birth-m.b[column].Birth), math.Abs(m.a[row].Death-m.b[column].Death))
	case row < len(m.a):
		distance = m.a[row].Lifespan() / 2
	case column < len(m.b):
		distance = m.b[column].Lifespan() / 2
	}
	return math.Pow(distance, m.power)
}

// augment matches one more row along the shortest alternating path, which Dijkstra's
// search finds, and returns its length. Step gives the length of a path with one more pair.
func (m *matching) augment(first int, step func(reached float64, row, column int) float64) float64 {
	before := make([]int, m.size) // the column whose row leads to each
	for column := range m.size {
		m.reach[column], m.settled[column] = math.Inf(1), false
	}
	last, length := -1, 0.0
	for row := first; row >= 0; row = m.rowOf[last] {
		nearest := -1
		for column, settled := range m.settled {
			if settled {
				continue
			}
			if reach := step(length, row, column); reach < m.reach[column] {
				m.reach[column], before[column] = reach, last
			}
			if nearest < 0 || m.reach[column] < m.reach[nearest] {
				nearest = column
			}
		}
		last, length, m.settled[nearest] = nearest, m.reach[nearest], true
	}
	for ; before[last] >= 0; last = before[last] {
		m.rowOf[last] = m.rowOf[before[last]]
	}
	m.rowOf[last] = first
	return length
}
