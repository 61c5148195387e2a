package datasets

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/datasets/wfdb"
)

// Inspection is what was understood of one file.
type Inspection struct {
	Format      string           `json:"format"`
	Start       string           `json:"start,omitempty"`
	Duration    float64          `json:"duration"` // in seconds
	Channels    []ChannelSummary `json:"channels"`
	Annotations int              `json:"annotations,omitempty"` // in a WFDB file of them
	Beats       int              `json:"beats,omitempty"`
	// Stages count epochs of EpochLength seconds.
	Stages      StageCounts `json:"stages,omitempty"`
	EpochLength float64     `json:"epoch_length,omitempty"`
	// Events counts marks by their label.
	Events   map[string]int `json:"events,omitempty"`
	Warnings []string       `json:"warnings"`
}

// ChannelSummary describes one channel, in the file's own unit.
type ChannelSummary struct {
	Label string `json:"label"`
	// Name chooses the channel if its label is repeated.
	Name string  `json:"name,omitempty"`
	Unit string  `json:"unit"`
	Rate float64 `json:"rate"`
	// Samples are those in the file. Missing are those of them that it marks as
	// missing, and those that would fill its gaps.
	Samples int `json:"samples"`
	Missing int `json:"missing,omitempty"`
	// These are nil if there is no value to take them of.
	Min     *float64 `json:"min"`
	Max     *float64 `json:"max"`
	Mean    *float64 `json:"mean"`
	Problem string   `json:"problem,omitempty"`
}

// Inspect reads all of one file, a channel at a time.
func (r *Reader) Inspect(ctx context.Context, file Single) (Inspection, error) {
	s, err := r.openSingle(ctx, file)
	if err != nil {
		return Inspection{}, err
	}
	in := Inspection{Format: s.kind + " as " + string(s.part.Format), Channels: []ChannelSummary{}, Warnings: []string{}}
	switch s.kind {
	case "signals":
		err = s.inspectSignals(&in)
	case "stages":
		err = s.inspectStages()
	case "events":
		err = s.addEvents(s.part)
		in.Events = s.Events
	default:
		var beats beatSeries
		beats, err = s.addBeats(Input{Part: s.part, Intervals: s.kind == "intervals"})
		in.Beats = len(beats.times)
	}
	if (errors.Is(err, errNoStages) || err != nil && s.kind == "signals") && file.Kind == "" && s.part.Format == formatTable {
		// Marks with names for labels may look like signals or stages until they are read.
		file.Kind = "events"
		unnamed := func(label string) bool { return label == "" || isNumber(label) }
		if marks, err := r.Inspect(ctx, file); err == nil && len(marks.Events) > 0 && !slices.ContainsFunc(slices.Collect(maps.Keys(marks.Events)), unnamed) {
			return marks, nil
		}
	}
	if s.part.Format == formatAnnotations {
		err = s.countAnnotations(&in, err)
	}
	if err != nil {
		return Inspection{}, err
	}
	if in.Duration = s.Duration; s.Stages != nil {
		in.Stages, in.EpochLength = s.Stages, s.EpochLength
	}
	if !s.start.Time.IsZero() {
		in.Start = s.start.String()
	}
	for _, warning := range s.Warnings {
		in.Warnings = append(in.Warnings, strings.TrimPrefix(warning, s.part.Files[0]+": "))
	}
	return in, nil
}

// inspectStages counts times of day from the first, for want of signals to set them against.
func (s single) inspectStages() error {
	err := s.addStages(s.part)
	if !errors.Is(err, errNoStart) {
		return err
	}
	marks, _, err := s.watch(s.part).marks(s.StageCodes)
	if err != nil {
		return err
	}
	s.start = Moment{Time: time.Unix(0, int64(marks.List[0].Onset*1e9)).UTC()}
	return s.addStages(s.part)
}

// countAnnotations shows a sound WFDB file even if it holds neither stages nor
// beats of any use, which is then a warning. Numbers without a map stay an error.
func (s single) countAnnotations(in *Inspection, reading error) error {
	annotations, err := parse(s.watch(s.part), s.part.Files[0], func(data []byte) ([]wfdb.Annotation, error) { return wfdb.ParseAnnotations(data, 1) })
	in.Annotations = len(annotations)
	unknown, _ := errors.AsType[*LabelError](reading)
	switch {
	case err != nil || reading == nil:
		return err
	case unknown != nil && slices.ContainsFunc(unknown.Labels, isNumber):
		return reading
	}
	in.Format = string(formatAnnotations)
	s.watch(s.part).warn("it gives no beats or stages: " + errors.Unwrap(reading).Error())
	return nil
}

func (s single) inspectSignals(in *Inspection) error {
	o := s.watch(s.part)
	err := o.withSignals(func(file signalFile) error {
		in.Format, s.Duration, s.start = file.kind, file.duration(), file.start
		for i, name := range file.names() {
			summary, err := file.summarise(i)
			if err := errors.Join(err, s.ctx.Err()); err != nil {
				return err
			}
			if name != summary.Label {
				summary.Name = name
			}
			if summary.Problem != "" {
				o.warn(fmt.Sprintf("the channel %q cannot be read, as %s", name, summary.Problem))
			}
			in.Channels = append(in.Channels, summary)
		}
		return nil
	})
	if err != nil || s.part.Format != formatEDF && s.part.Format != formatCGMH {
		return err
	}
	// Beside signals, annotations are seldom stages, and no reason to refuse the file.
	switch err := s.addStages(s.part); {
	case err == nil || errors.Is(err, errNoStages):
	case len(in.Channels) == 0:
		return err
	default:
		o.warn("its annotations give no stages: " + errors.Unwrap(err).Error())
	}
	return nil
}

// summary returns what the header says of a channel.
func (c channel) summary() ChannelSummary {
	summary := ChannelSummary{Label: c.label, Unit: c.unit, Rate: c.rate}
	if c.err != nil {
		summary.Problem = c.err.Error()
	}
	return summary
}

func (f signalFile) summarise(index int) (ChannelSummary, error) {
	c := f.channels[index]
	summary := c.summary()
	if summary.Problem != "" {
		return summary, nil
	}
	least, most, sum, valid := math.Inf(1), math.Inf(-1), 0.0, 0
	err := f.scan(index, func(_ int, samples []float64) {
		summary.Samples += len(samples)
		for _, v := range samples {
			if !math.IsNaN(v) {
				if v < least {
					least = v
				}
				if v > most {
					most = v
				}
				sum, valid = sum+v, valid+1
			}
		}
	})
	summary.Missing = max(c.length-valid, 0)
	if mean := sum / float64(valid); valid > 0 && !math.IsInf(mean, 0) && !math.IsNaN(mean) {
		summary.Min, summary.Max, summary.Mean = &least, &most, &mean
	}
	return summary, err
}
