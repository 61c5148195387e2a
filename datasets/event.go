package datasets

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/scoring"
	"github.com/sleepfold/sleepfold/datasets/table"
)

// Span is a stretch of time, in seconds from the start of the first epoch.
type Span struct {
	Onset    float64 `json:"onset"`
	Duration float64 `json:"duration"`
}

// End returns the time at which the span ends.
func (s Span) End() float64 { return s.Onset + s.Duration }

// Middle returns the time halfway through the span.
func (s Span) Middle() float64 { return s.Onset + s.Duration/2 }

// Event is a span that an expert has marked. Its label is empty if the file gives none.
type Event struct {
	Span
	Label string `json:"label,omitempty"`
}

// Is reports whether the event has one of the labels, or none at all. Case, punctuation and a plural's ending do not count.
func (e Event) Is(labels []string) bool {
	own := table.Fold(e.Label)
	return e.Label == "" || slices.ContainsFunc(labels, func(label string) bool {
		short, long := min(own, table.Fold(label)), max(own, table.Fold(label))
		return long == short || long == short+"s" || long == short+"es"
	})
}

// Marking is where the events are found.
type Marking struct {
	Part
	// Start is that of the signals, if the file's times are to be set against it.
	Start Moment `json:"start,omitzero"`
	// Until is the time at which the expert stopped, in seconds from the first sample, or 0.
	Until float64 `json:"until,omitempty"`
}

// Events reads the marked events of a source, in order of time. It has none without a [Marking].
func (r *Reader) Events(ctx context.Context, source Source) ([]Event, error) {
	if err := source.checkVersion(); err != nil || source.Marking == nil {
		return nil, err
	}
	events, _, err := r.opener(ctx, source, source.Marking.Part).events(source.Marking.Start)
	for i := range events {
		events[i].Onset -= source.Grid.Offset
	}
	return events, err
}

// events is like spans, for all marks that are no stages.
func (o opener) events(start Moment) (events []Event, usedStart bool, err error) {
	var marks scoring.Marks
	var ownStart Moment
	switch o.part.Format {
	case formatEDF:
		marks, ownStart, err = o.marks(nil)
	case formatTable:
		marks, err = parse(o, o.part.Files[0], scoring.Events)
	default:
		err = o.blame(cured("events are read from EDF+ annotations and from tables; export them as CSV with the columns onset, duration and event"))
	}
	if err != nil {
		return nil, false, err
	}
	shift, usedStart, err := o.shift(marks, start, ownStart)
	if err != nil {
		return nil, false, err
	}
	for _, mark := range marks.List {
		if stage, named := namedStage(mark.Label); named && stage.Scored() || strings.HasPrefix(table.Fold(mark.Label), "sleepstage") {
			continue
		}
		if err := checkTimes(mark, shift); err != nil {
			return nil, false, o.blame(cured("%w", err))
		}
		events = append(events, Event{Span{mark.Onset + shift, mark.Duration}, mark.Label})
	}
	// EDF+ may list one event for each of several channels.
	slices.SortFunc(events, func(a, b Event) int {
		return cmp.Or(cmp.Compare(a.Onset, b.Onset), cmp.Compare(a.Duration, b.Duration), cmp.Compare(a.Label, b.Label))
	})
	return slices.Compact(events), usedStart, nil
}

func (v *surveyor) addEvents(part Part) error {
	marking := Marking{Part: part, Until: v.EventsUntil}
	if marking.Rate = 0; v.preset.markedUntil != nil {
		marking.Until = cmp.Or(marking.Until, v.preset.markedUntil(path.Base(part.Files[0])))
	}
	o := v.watch(part)
	events, usedStart, err := o.events(v.start)
	if usedStart {
		marking.Start = v.start
	}
	v.Source.Marking, v.Events = &marking, map[string]int{}
	const long = 120 // seconds, which not even an apnoea usually lasts
	late, lasting := 0, map[string]int{}
	for _, event := range events {
		if v.Events[event.Label]++; v.Duration > 0 && event.Onset > v.Duration {
			late++
		}
		if event.Duration > long {
			lasting[event.Label]++
		}
	}
	for _, label := range slices.Sorted(maps.Keys(lasting)) {
		if lasting[label] > 2 && 2*lasting[label] > v.Events[label] {
			o.warn(fmt.Sprintf("most of its marks %q last over %d s; check that durations are in seconds, and are not ends", label, long))
		}
	}
	if late > 0 {
		o.warn(fmt.Sprintf("%d events lie after the signals end, at %.6g s; check that the files belong together, and that onsets are in seconds", late, v.Duration))
	}
	return err
}
