package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/limits"
)

var timeNames = []string{"time", "t", "times", "timesec", "timems", "seconds", "elapsed", "elapsedtime", "timestamp"}

// tableSignals reads a column for each channel, and a row for each sample. A
// column of times gives the rate and shows the gaps.
func (o opener) tableSignals() (signalFile, error) {
	numbers, err := o.numbers()
	if err != nil {
		return signalFile{}, err
	}
	if len(numbers.Header) > limits.Channels {
		return signalFile{}, fmt.Errorf("it has %d columns, over the limit of %d; a column is a channel and a row a sample", len(numbers.Header), limits.Channels)
	}
	if numbers.MayBeOneColumn() {
		o.warn("it is read as two columns of whole numbers; if it is one with decimal commas, add a header line with its name")
	}
	var axis timeAxis
	timeColumn := numbers.Header.Find(timeNames...)
	switch {
	case timeColumn >= 0 && numbers.Numeric[timeColumn]:
		axis, err = readTimeAxis(numbers, timeColumn, o.part.Rate)
	case o.part.Rate == 0:
		err = cured("it has no column of seconds called time, so its sampling rate is unknown; give it as rate in the dataset, or as --rate")
	default:
		axis.rate = o.part.Rate
		axis.length, err = numbers.Count()
		axis.runs = []run{{0, 0, axis.length}}
		err = cmp.Or(err, limits.CheckChannel(float64(axis.length), axis.rate))
	}
	if err != nil {
		return signalFile{}, err
	}
	if len(axis.runs) > 1 {
		o.warn(fmt.Sprintf("its times have %d gaps, which are kept as missing samples", len(axis.runs)-1))
	}

	file := signalFile{kind: "table of signals"}
	var columns []int
	for i, heading := range numbers.Header {
		if !numbers.Numeric[i] {
			o.warn(fmt.Sprintf("the column %q does not hold numbers and is not used", heading.Name))
		} else if i != timeColumn {
			columns = append(columns, i)
			file.channels = append(file.channels, channel{label: heading.Name, unit: heading.Unit, rate: axis.rate, length: axis.length})
		}
	}
	file.scan = func(channel int, visit func(int, []float64)) error {
		values, err := numbers.Column(columns[channel])
		if err != nil {
			return err
		}
		if timeColumn < 0 && numbers.Skipped > 0 {
			o.warn(blankLines(numbers.Skipped))
		}
		for _, r := range axis.runs {
			visit(r.sample, values[r.row:][:r.rows])
		}
		return nil
	}
	return file, nil
}

func blankLines(count int) string {
	return fmt.Sprintf("%d blank lines among its values are passed over and take no time; write NaN for a missing value", count)
}

type timeAxis struct {
	rate   float64
	length int
	runs   []run
}

// run is rows that follow each other without a gap, from some sample on.
type run struct{ row, sample, rows int }

// readTimeAxis places the rows on a regular grid, at the given rate or else the one they show.
func readTimeAxis(numbers *table.Numbers, column int, rate float64) (timeAxis, error) {
	times, err := numbers.Column(column)
	if err != nil {
		return timeAxis{}, err
	}
	unit, _ := numbers.Header[column].Seconds()
	unit = cmp.Or(unit, 1)
	steps := make([]float64, 0, len(times))
	for i := range times {
		if times[i] *= unit; i == 0 {
			continue
		}
		if !(times[i] > times[i-1]) {
			return timeAxis{}, fmt.Errorf("line %d: the time is missing, or no later than the one before", numbers.Line(i))
		}
		steps = append(steps, times[i]-times[i-1])
	}
	if len(steps) == 0 || times[0] < 0 {
		return timeAxis{}, fmt.Errorf("line %d: the times start below 0, or there is only one", numbers.Line(0))
	}
	axis := timeAxis{rate: cmp.Or(rate, estimateRate(steps))}
	// Seconds since 1970 are no place in the recording.
	origin := 0.0
	if times[0] > limits.Duration {
		origin = times[0]
	}
	if err := limits.CheckChannel((times[len(times)-1]-origin)*axis.rate, axis.rate); err != nil {
		return timeAxis{}, err
	}
	for i, time := range times {
		place := (time - origin) * axis.rate
		sample := int(math.Round(place))
		switch last := len(axis.runs) - 1; {
		case i > 0 && math.Abs(place-float64(axis.length)) < 0.5:
			axis.runs[last].rows++
			sample = axis.length
		case sample < axis.length || last > len(times)/20+10:
			return timeAxis{}, cured("line %d: the times are not evenly spaced at %.6g Hz; if they are those of heart beats, name the file under beats",
				numbers.Line(i), axis.rate)
		default:
			axis.runs = append(axis.runs, run{i, sample, 1})
		}
		axis.length = sample + 1
	}
	return axis, nil
}

// estimateRate averages the steps that are no gaps, since each is rounded, and
// takes a rate within that rounding of a whole number to be that number.
func estimateRate(steps []float64) float64 {
	slices.Sort(steps)
	end, _ := slices.BinarySearch(steps, 1.75*steps[len(steps)/2])
	var total float64
	for _, step := range steps[:max(end, 1)] {
		total += step
	}
	rate := float64(end) / total
	if whole := math.Round(rate); whole > 0 && math.Abs(rate-whole)*total < 0.5 {
		return whole
	}
	return rate
}
