package datasets

import (
	"context"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"gonum.org/v1/gonum/floats"
)

// signalFile is an open file of signals, in any format.
type signalFile struct {
	kind     string // for the user, such as EDF+C
	start    Moment
	patient  string
	channels []channel
	// scan hands over a channel's samples in runs, each with the index of its first.
	scan func(channel int, visit func(first int, samples []float64)) error
}

type channel struct {
	label, unit string
	rate        float64
	length      int // in samples, gaps included
	err         error
	files       []string // the names that it needs beyond headers, if not all
}

func (f signalFile) duration() (seconds float64) {
	for _, c := range f.channels {
		if c.err == nil {
			seconds = max(seconds, float64(c.length)/c.rate)
		}
	}
	return seconds
}

// withSignals opens the part as signals for as long as use runs.
func (o opener) withSignals(use func(signalFile) error) error {
	var file signalFile
	var err error
	switch o.part.Format {
	case formatEDF:
		return o.withEDF(func(f *edf.File) error { return use(fromEDF(f)) })
	case formatWFDB:
		record, err := wfdb.Open(o, path.Base(o.part.Files[0]))
		if err == nil {
			err = use(fromWFDB(record, path.Dir(o.part.Files[0])))
			o.warn(record.Warnings...)
		}
		return o.blame(err)
	case formatCGMH:
		file, err = o.cgmhSignals()
	case formatTable:
		file, err = o.tableSignals()
	default:
		err = cured("it holds annotations, not signals; name it under stages or beats")
	}
	if err == nil {
		err = use(file)
	}
	return o.blame(err)
}

func (o opener) withEDF(use func(*edf.File) error) error {
	return o.with(o.part.Files[0], func(c content) error {
		f, err := edf.Open(c, c.Size())
		if err != nil {
			return err
		}
		o.warn(f.Warnings...)
		return use(f)
	})
}

func fromEDF(f *edf.File) signalFile {
	file := signalFile{kind: f.Format, start: Moment{f.Start, f.Dated}, patient: f.Patient, scan: f.Scan}
	for i, s := range f.Signals {
		file.channels = append(file.channels, channel{label: s.Label, unit: s.Unit, rate: s.Rate, length: f.Length(i), err: s.Err})
	}
	return file
}

func fromWFDB(r *wfdb.Record, dir string) signalFile {
	file := signalFile{kind: "WFDB", start: Moment{r.Start, r.Dated}, scan: r.Scan}
	for _, c := range r.Channels {
		names := c.Files()
		for i, name := range names {
			names[i] = path.Join(dir, name)
		}
		file.channels = append(file.channels, channel{c.Label, c.Unit, c.Rate, c.Length, c.Err, names})
	}
	return file
}

// microvolts returns how many µV a unit is, or 0 if it is no voltage.
func microvolts(unit string) float64 {
	// Upper case turns the micro sign and Greek mu into one letter.
	return map[string]float64{"V": 1e6, "MV": 1e3, "UV": 1, "\u039cV": 1, "MICROV": 1, "NV": 1e-3}[strings.ToUpper(unit)]
}

// Signals reads the inputs of a source, which [Source.ForSignals] has narrowed
// to those that are wanted.
func (r *Reader) Signals(ctx context.Context, source Source) (*Recording, error) {
	return r.readSignals(ctx, source, func(...string) {})
}

func (r *Reader) readSignals(ctx context.Context, source Source, warn func(...string)) (*Recording, error) {
	if err := source.checkVersion(); err != nil {
		return nil, err
	}
	recording, grid := &Recording{EpochLength: source.Grid.Length}, source.Grid
	var duration float64
	for _, input := range source.Inputs {
		o := r.opener(ctx, source, input.Part)
		o.warn = warn
		if input.Role == Beats {
			beats, err := o.beats(input, grid.Length)
			if err != nil {
				return nil, err
			}
			first, _ := slices.BinarySearch(beats.times, grid.Offset)
			recording.Beats, duration = beats.times[first:], max(duration, beats.duration)
			for i := range recording.Beats {
				recording.Beats[i] -= grid.Offset
			}
			continue
		}
		err := o.withSignals(func(file signalFile) error {
			signal, err := file.read(input.Channel)
			if err != nil {
				return err
			}
			duration = max(duration, float64(len(signal.Samples))/signal.Rate)
			signal.Role, signal.Samples = input.Role, signal.Samples[min(int(math.Round(grid.Offset*signal.Rate)), len(signal.Samples)):]
			recording.Signals = append(recording.Signals, signal)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	recording.Epochs = grid.epochs(duration)
	return recording, nil
}

// read returns a whole channel, with NaN in its gaps.
func (f signalFile) read(index int) (Signal, error) {
	c := f.channels[index]
	if c.err != nil {
		return Signal{}, fmt.Errorf("channel %q: %w", c.label, c.err)
	}
	signal, scale := Signal{Unit: c.unit, Rate: c.rate, Samples: newSamples(c.length)}, 1.0
	if microvolts(c.unit) != 0 {
		signal.Unit, scale = "µV", microvolts(c.unit)
	}
	filled := 0
	skipTo := func(index int) {
		for ; filled < index; filled++ {
			signal.Samples[filled] = math.NaN()
		}
	}
	err := f.scan(index, func(first int, samples []float64) {
		first = min(first, c.length)
		skipTo(first)
		run := signal.Samples[first:min(first+len(samples), c.length)]
		if copy(run, samples); scale != 1 {
			floats.Scale(scale, run)
		}
		filled = max(filled, first+len(run))
	})
	skipTo(c.length)
	return signal, err
}
