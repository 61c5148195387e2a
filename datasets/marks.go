package datasets

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/datasets/scoring"
	"github.com/sleepfold/sleepfold/datasets/table"
)

var errNoStart = cured("it gives times of day, but the signals have no start time to set them against; give onsets in seconds from the start")

// Stages reads the hypnogram of a source.
func (r *Reader) Stages(ctx context.Context, source Source) (Hypnogram, error) {
	if err := source.checkVersion(); err != nil {
		return nil, err
	}
	o := r.opener(ctx, source, source.Scoring.Part)
	spans, _, err := o.spans(*source.Scoring)
	if err != nil {
		return nil, err
	}
	return source.Grid.hypnogram(spans, o.warn), nil
}

// spans reads the stages with their times from the first sample of the signals.
// It reports whether it took the signals' start to find those.
func (o opener) spans(s Scoring) (spans []span, usedStart bool, err error) {
	marks, ownStart, err := o.marks(s.Codes)
	if err != nil {
		return nil, false, err
	}
	shift, usedStart, err := o.shift(marks, s.Start, ownStart)
	if err != nil {
		return nil, false, err
	}
	spans, err = s.interpret(marks, shift, o.warn)
	return spans, usedStart, o.blame(err)
}

// shift returns what to add to the marks' onsets, and whether it took the signals' start to find that.
func (o opener) shift(marks scoring.Marks, signals, own Moment) (shift float64, usedStart bool, err error) {
	switch o.warn(marks.Warnings...); {
	case marks.Axis == scoring.Clock && signals.Time.IsZero():
		return 0, false, o.blame(errNoStart)
	case marks.Axis == scoring.Clock:
		return scoring.Between(signals.timeOfDay(), marks.List[0].Onset) - marks.List[0].Onset, true, nil
	case !own.Time.IsZero() && !signals.Time.IsZero():
		return o.startShift(signals, own), true, nil
	}
	return 0, false, nil
}

// startShift returns how much later an EDF+ file of stages starts than the signals.
func (o opener) startShift(signals, stages Moment) float64 {
	shift := scoring.Between(signals.timeOfDay(), stages.timeOfDay())
	if signals.Dated && stages.Dated {
		if exact := stages.Time.Sub(signals.Time).Seconds(); math.Abs(exact) < 24*3600 {
			shift = exact
		} else {
			o.warn(fmt.Sprintf("it starts on %v and the signals on %v; check that they belong together, as only the times of day are used", stages, signals))
		}
	}
	if math.Abs(shift) >= 1 {
		o.warn(fmt.Sprintf("it starts %.6g s after the signals, and its marks are moved by that", shift))
	}
	return shift
}

// marks reads the labels of a file, and its own start if it has one.
func (o opener) marks(codes StageCodes) (marks scoring.Marks, start Moment, err error) {
	known := func(label string) bool { _, ok := codes.lookup(label); return ok }
	switch o.part.Format {
	case formatEDF:
		err = o.withEDF(func(f *edf.File) error {
			annotations, err := f.Annotations()
			for _, a := range annotations {
				label, _, _ := strings.Cut(a.Text, "@@") // a channel may follow
				marks.List = append(marks.List, scoring.Mark{Onset: a.Onset, Duration: a.Duration, Label: label})
			}
			marks.Mixed, start = true, Moment{f.Start, f.Dated}
			return err
		})
	case formatAnnotations:
		annotations, _, err := o.annotations()
		for _, a := range annotations {
			// Apnoeas and arousals may follow the stage.
			if words := strings.Fields(a.Note); len(words) > 0 && known(a.Note) {
				marks.List = append(marks.List, scoring.Mark{Onset: a.Time, Label: a.Note})
			} else if len(words) > 0 {
				marks.List = append(marks.List, scoring.Mark{Onset: a.Time, Label: words[0]})
			}
		}
		return marks, start, err
	case formatXML:
		marks, err = parse(o, o.part.Files[0], scoring.FromXML)
	case formatTable:
		marks, err = parse(o, o.part.Files[0], func(data []byte) (scoring.Marks, error) {
			t, err := table.Open(data)
			if err != nil {
				return scoring.Marks{}, err
			}
			return scoring.FromTable(t, known)
		})
	case formatCGMH:
		night, err := o.cgmh()
		return night.stages, start, err
	default:
		err = o.blame(cured("a WFDB header holds no stages; name the annotation file, such as NAME.st, under stages"))
	}
	return marks, start, err
}
