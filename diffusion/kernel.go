package diffusion

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/sleepfold/sleepfold/internal/matrix"
)

// ErrCoincident is the error for points of which too many are the same to give a bandwidth.
var ErrCoincident = errors.New("diffusion: too many points coincide")

// farthest bounds d²/ε, so that no point is cut off from the rest by underflow.
const farthest = 60

// Kernel is the affinities exp(-d²/ε) of some points, in single precision, with
// zero from a point to itself. None of the others is below e⁻⁶⁰.
type Kernel struct {
	// Bandwidth is ε.
	Bandwidth float64

	n       int
	tiles   [][][]float32 // by row, then by column up to the diagonal
	degrees []float64
}

// NewKernel returns the kernel whose ε is a quantile, from 0 to 1, of the squared
// distances of all pairs. It needs two points or more.
func NewKernel(ctx context.Context, m Metric, quantile float64) (*Kernel, error) {
	k := &Kernel{n: m.Len(), tiles: make([][][]float32, tilesFor(m.Len()))}
	err := each(ctx, len(k.tiles), func(row int) {
		buffer := make([]float64, side*side)
		for column := range row + 1 {
			squares := k.shape(row, column, buffer)
			clear(squares.Data)
			m.addTile(squares, row, column)
			tile := make([]float32, len(squares.Data))
			for i, square := range squares.Data {
				if square > 0 {
					tile[i] = float32(square)
				}
			}
			k.tiles[row] = append(k.tiles[row], tile)
		}
	})
	if err != nil {
		return nil, err
	}
	if k.Bandwidth, err = k.quantile(ctx, quantile); err != nil {
		return nil, err
	}
	if largest := m.Squared(0, k.n-1) + m.Squared(0, k.n/2); k.Bandwidth <= 1e-12*largest {
		return nil, ErrCoincident
	}
	if err := each(ctx, len(k.tiles), k.exponentiate); err != nil {
		return nil, err
	}
	ones := matrix.New(k.n, 1)
	for i := range ones.Data {
		ones.Data[i] = 1
	}
	k.degrees = k.times(ctx, ones).Data
	return k, ctx.Err()
}

// At returns the affinity of two points.
func (k *Kernel) At(i, j int) float64 {
	i, j = max(i, j), min(i, j)
	from, to := span(j/side, k.n)
	return float64(k.tiles[i/side][j/side][i%side*(to-from)+j%side])
}

// shape returns a buffer as a matrix with the shape of a tile.
func (k *Kernel) shape(row, column int, buffer []float64) matrix.Dense {
	top, bottom := span(row, k.n)
	from, to := span(column, k.n)
	return matrix.Dense{Rows: bottom - top, Cols: to - from, Stride: to - from, Data: buffer[:(bottom-top)*(to-from)]}
}

// pairs hands over the values of a row of tiles that lie below the diagonal.
func (k *Kernel) pairs(row int, use func(values []float32)) {
	for _, tile := range k.tiles[row][:row] {
		use(tile)
	}
	from, to := span(row, k.n)
	for i := range to - from {
		use(k.tiles[row][row][i*(to-from):][:i])
	}
}

// quantile is exact. The bits of a positive number order as it does, so two counts, of 16 bits each, find it.
func (k *Kernel) quantile(ctx context.Context, p float64) (float64, error) {
	rank, found := int(p*float64(k.n*(k.n-1)/2-1)), uint32(0)
	for _, shift := range []int{16, 0} {
		var counts [1 << 16]int
		var adding sync.Mutex
		known := uint32(0xffff0000) << shift
		err := each(ctx, len(k.tiles), func(row int) {
			own := new([1 << 16]uint32)
			k.pairs(row, func(values []float32) {
				for _, v := range values {
					if bits := math.Float32bits(v); bits&known == found {
						own[uint16(bits>>shift)]++
					}
				}
			})
			adding.Lock()
			defer adding.Unlock()
			for digit, count := range own {
				counts[digit] += int(count)
			}
		})
		if err != nil {
			return 0, err
		}
		for digit, count := range counts {
			if rank < count {
				found |= uint32(digit) << shift
				break
			}
			rank -= count
		}
	}
	return float64(math.Float32frombits(found)), nil
}

func (k *Kernel) exponentiate(row int) {
	rate := 1 / k.Bandwidth
	k.pairs(row, func(values []float32) {
		for i, square := range values {
			values[i] = float32(math.Exp(-min(float64(square)*rate, farthest)))
		}
	})
	from, to := span(row, k.n)
	tile, width := k.tiles[row][row], to-from
	for i := range width {
		tile[i*width+i] = 0
		for j := range i {
			tile[j*width+i] = tile[i*width+j]
		}
	}
}

// times returns W·x, or anything once ctx is done.
func (k *Kernel) times(ctx context.Context, x matrix.Dense) matrix.Dense {
	width := (x.Cols + matrix.Lanes - 1) / matrix.Lanes * matrix.Lanes
	padded, sums := matrix.New(k.n, width), matrix.New(k.n, width)
	padded.Slice(0, k.n, 0, x.Cols).Copy(x)
	_ = each(ctx, len(k.tiles), func(row int) {
		top, bottom := span(row, k.n)
		own, buffer := sums.Slice(top, bottom, 0, width), make([]float64, side*side)
		for column := range k.tiles {
			from, to := span(column, k.n)
			tile := k.shape(max(row, column), min(row, column), buffer)
			matrix.Widen(tile.Data, k.tiles[max(row, column)][min(row, column)])
			if column <= row {
				own.AddMul(tile, padded.Slice(from, to, 0, width))
			} else {
				own.AddTMul(tile, padded.Slice(from, to, 0, width))
			}
		}
	})
	product := matrix.New(k.n, x.Cols)
	product.Copy(sums.Slice(0, k.n, 0, x.Cols))
	return product
}
