package hmm

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Codebook is some points that stand for all those nearest to them.
type Codebook [][]float64

// Nearest returns the index of the nearest word, and its squared distance.
func (c Codebook) Nearest(point []float64) (word int, square float64) {
	square = math.Inf(1)
	for k, centre := range c {
		var sum float64
		for j, v := range point[:len(centre)] {
			sum += (v - centre[j]) * (v - centre[j])
		}
		if sum < square {
			word, square = k, sum
		}
	}
	return word, square
}

// LBG returns a codebook for some points of positive weight, by the method of
// Linde, Buzo and Gray: from their mean, words are split in two and then moved to
// the means of their points, until there are size of them, or a word for each distinct point.
// The words with the most error are split first, toward their farthest points, so no chance is involved.
func LBG(ctx context.Context, points [][]float64, weights []float64, size int) (Codebook, error) {
	const nudge, settled, mostPasses = 0.01, 1e-4, 100
	cells := quantise(Codebook{points[0]}, points, weights)
	for grown := true; ; {
		for pass, before := 0, math.Inf(1); pass < mostPasses && before-distortion(cells) > settled*distortion(cells); pass++ {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			before, cells = distortion(cells), quantise(means(cells), points, weights)
		}
		book := means(cells)
		if len(book) >= size || !grown {
			return book, nil
		}
		count := len(book)
		for k, c := range cells {
			if len(book) < size && c.error > 0 {
				step := floats.SubTo(make([]float64, len(c.mean)), c.farthest, c.mean)
				book = append(book, floats.AddScaledTo(make([]float64, len(step)), c.mean, nudge, step))
				book[k] = floats.AddScaledTo(step, c.mean, -nudge, step)
			}
		}
		cells = quantise(book, points, weights)
		grown = len(cells) > count
	}
}

// cell is the points nearest to one word.
type cell struct {
	mean, farthest       []float64
	weight, error, reach float64
}

// quantise returns the cells that hold a point, with the most error first.
func quantise(book Codebook, points [][]float64, weights []float64) []cell {
	cells := make([]cell, len(book))
	for k := range cells {
		cells[k].mean = make([]float64, len(book[k]))
	}
	for i, point := range points {
		word, square := book.Nearest(point)
		c := &cells[word]
		floats.AddScaled(c.mean, weights[i], point)
		if c.weight, c.error = c.weight+weights[i], c.error+weights[i]*square; square >= c.reach {
			c.farthest, c.reach = point, square
		}
	}
	cells = slices.DeleteFunc(cells, func(c cell) bool { return c.weight == 0 })
	for _, c := range cells {
		floats.Scale(1/c.weight, c.mean)
	}
	slices.SortStableFunc(cells, func(a, b cell) int { return cmp.Compare(b.error, a.error) })
	return cells
}

func means(cells []cell) (book Codebook) {
	for _, c := range cells {
		book = append(book, c.mean)
	}
	return book
}

func distortion(cells []cell) (sum float64) {
	for _, c := range cells {
		sum += c.error
	}
	return sum
}
