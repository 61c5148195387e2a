package datasets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/limits"
)

var (
	beatNames     = append([]string{"beat", "beats", "beattime", "beattimes", "rpeak", "rpeaks", "peak", "peaks", "onset"}, timeNames...)
	intervalNames = []string{"rr", "rri", "rrms", "rrs", "rrsec", "rrinterval", "rrintervals", "ibi", "ibims", "nn", "nni", "interval", "intervals"}
)

// A median interval outside these seconds is no human heart's, so the unit is wrong.
const fastestHeart, slowestHeart = 0.25, 2.5

var errNoBeats = errors.New("none of its annotations is a heart beat")

type beatSeries struct {
	times    []float64
	duration float64
	start    Moment
}

// beats reads the times of heart beats. Where the file does not say how long
// the recording is, it lasts to the end of the epoch with the last beat.
func (o opener) beats(input Input, epochLength float64) (series beatSeries, err error) {
	switch o.part.Format {
	case formatAnnotations:
		series, err = o.annotatedBeats()
	case formatTable:
		series.times, err = o.tableBeats(input)
	default:
		err = cured("it holds no beats as text or WFDB annotations; name it under signals if it is an ECG")
	}
	if err != nil {
		return beatSeries{}, o.blame(err)
	}
	series.times = slices.Compact(series.times)
	first, last := series.times[0], series.times[len(series.times)-1]
	if first < 0 || !(max(last, series.duration) <= limits.Duration) {
		return beatSeries{}, o.blame(fmt.Errorf("its beats run from %.6g to %.6g s, but must count from the start of a recording of at most 31 days", first, last))
	}
	if series.duration == 0 {
		series.duration = math.Ceil(last/epochLength) * epochLength
	}
	return series, nil
}

func (o opener) annotatedBeats() (beatSeries, error) {
	annotations, header, err := o.annotations()
	if err != nil {
		return beatSeries{}, err
	}
	series := beatSeries{start: Moment{header.Start, header.Dated}}
	if header.Frames > 0 {
		series.duration = float64(header.Frames) / header.Rate
	}
	for _, a := range annotations {
		if a.Code.IsBeat() {
			series.times = append(series.times, a.Time)
		}
	}
	if len(series.times) == 0 {
		return beatSeries{}, errNoBeats
	}
	slices.Sort(series.times)
	return series, nil
}

func (o opener) tableBeats(input Input) ([]float64, error) {
	numbers, err := o.numbers()
	if err != nil {
		return nil, err
	}
	column, err := beatColumn(numbers, input.Intervals)
	if err != nil {
		return nil, err
	}
	values, err := numbers.Column(column)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(values, math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("line %d has no value, which would shift or hide beats", numbers.Line(i))
	}
	if input.Intervals && numbers.Skipped > 0 {
		o.warn(blankLines(numbers.Skipped))
	}
	if len(values) < 3 {
		return nil, errors.New("it holds fewer than three beats")
	}

	intervals, skipped := slices.Clone(values), 0
	if !input.Intervals {
		intervals, skipped = intervals[1:], 1
		for i := range intervals {
			intervals[i] -= values[i]
		}
	}
	if i := slices.IndexFunc(intervals, func(v float64) bool { return v < 0 }); i >= 0 {
		return nil, cured("line %d: time runs backward there; correct it, or name the file under intervals if it holds RR intervals", numbers.Line(i+skipped))
	}
	slices.Sort(intervals)
	perSecond, err := o.beatUnit(input, numbers.Header[column], intervals[len(intervals)/2])
	if err != nil {
		return nil, err
	}
	if input.Intervals {
		values = slices.Insert(values, 0, 0)
		for i := range values[1:] {
			values[i+1] += values[i]
		}
	}
	for i := range values {
		values[i] /= perSecond
	}
	return values, nil
}

func beatColumn(numbers *table.Numbers, intervals bool) (int, error) {
	names := beatNames
	if intervals {
		names = intervalNames
	}
	switch column := numbers.Header.Find(names...); {
	case column >= 0:
		return column, nil
	case len(numbers.Header) == 1:
		return 0, nil
	case numbers.MayBeOneColumn():
		return 0, cured("it has two columns, or one with decimal commas; add a header line that says which, such as %s", names[0])
	}
	return 0, cured("none of its %d columns is called %s; add or correct the header", len(numbers.Header), names[0])
}

// beatUnit returns the file's units in a second, given its median interval.
func (o opener) beatUnit(input Input, heading table.Heading, median float64) (float64, error) {
	human := func(perSecond float64) bool {
		return fastestHeart <= median/perSecond && median/perSecond <= slowestHeart
	}
	perSecond := map[string]float64{"": 1, "s": 1, "ms": 1000, "samples": o.part.Rate}[input.TimeUnit]
	if unit, named := heading.Seconds(); named && input.TimeUnit == "" {
		perSecond = 1 / unit
	} else if input.TimeUnit == "" && input.Intervals && human(1000) {
		// Beat times of this size are as often samples, but intervals hardly ever.
		perSecond = 1000
		o.warn(fmt.Sprintf("its median interval is %.4g, so it is read in milliseconds; time_unit: ms confirms that", median))
	}
	if !human(perSecond) {
		return 0, cured("its median interval is %.4g s, which no heart has; set the dataset's time_unit to s, ms, or samples with their rate", median/perSecond)
	}
	return perSecond, nil
}
