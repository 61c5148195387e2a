package airflow

import (
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/stats"
	"gonum.org/v1/gonum/stat"
)

// breath lasts from one onset to the next. Flow above the window's mean counts as breathing in.
type breath struct {
	start, end float64
	samples    []float64
	in, out    phase
}

type phase struct{ seconds, volume float64 }

func (b breath) length() float64 { return b.end - b.start }

// likeness is the correlation of two breaths that are stretched to one length.
func (b breath) likeness(other breath) float64 {
	const points = 20
	var x, y [points]float64
	for i := range points {
		x[i], y[i] = b.samples[i*len(b.samples)/points], other.samples[i*len(other.samples)/points]
	}
	return defined(stat.Correlation(x[:], y[:], nil))
}

// breathsIn returns the whole breaths of an epoch's window.
func (f *flow) breathsIn(epoch, window int) (breaths []breath) {
	first, _ := slices.BinarySearch(f.onsets, float64((epoch+1-window)*f.epochSeconds))
	end, _ := slices.BinarySearch(f.onsets, float64((epoch+1)*f.epochSeconds))
	baseline := stats.Describe(f.span(f.samples, flowRate, epoch, window)).Mean
	for i := first + 1; i < end; i++ {
		b := breath{start: f.onsets[i-1], end: f.onsets[i]}
		b.samples = slices.Clone(f.samples[int(b.start*flowRate) : int(b.end*flowRate)+1])
		for k := range b.samples {
			b.samples[k] -= baseline
		}
		for _, v := range b.samples {
			side := &b.in
			if v < 0 {
				side = &b.out
			}
			side.seconds, side.volume = side.seconds+1.0/flowRate, side.volume+math.Abs(v)/flowRate
		}
		breaths = append(breaths, b)
	}
	return breaths
}
