package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"strings"
)

const defaultEpochLength = 30

// Dataset says where recordings are and how to read them.
type Dataset struct {
	Preset string `json:"preset,omitempty" help:"a published database, which fills in the keys below"`
	Origin
	Layout
	Manifest string `json:"manifest,omitempty" help:"a table that names each recording's files, in place of patterns"`
	Subjects string `json:"subjects,omitempty" help:"a table of the subjects' attributes"`
	Options
	Filter     Filter   `json:"filter,omitzero"`
	Exclude    []string `json:"exclude,omitempty" help:"recordings to leave out"`
	Population string   `json:"population,omitempty" help:"datasets of one population use one name for one person"`
	Simulated  bool     `json:"simulated,omitempty" help:"mark the data as simulated in every table"`

	// Beside is a second folder in which the two tables are sought.
	Beside string `json:"-"`
}

// Layout names a recording's files: by pattern in a dataset, and by name once found.
type Layout struct {
	Signals   string `json:"signals,omitempty" help:"pattern of the files of signals, such as {subject}.edf"`
	Beats     string `json:"beats,omitempty" help:"pattern of the files with the times of heart beats"`
	Intervals string `json:"intervals,omitempty" help:"pattern of the files with the intervals between beats"`
	Events    string `json:"events,omitempty" help:"pattern of the files of marked events"`
	Stages    string `json:"stages,omitempty" help:"pattern of the hypnograms"`
}

// layoutKeys are the keys of a layout's slots.
var layoutKeys = [...]string{"signals", "beats", "intervals", "events", "stages"}

// The slots from eventsSlot on hold an expert's work.
const eventsSlot, stagesSlot = len(layoutKeys) - 2, len(layoutKeys) - 1

func (l *Layout) slots() [len(layoutKeys)]*string {
	return [...]*string{&l.Signals, &l.Beats, &l.Intervals, &l.Events, &l.Stages}
}

// lead returns the file or pattern that a recording is known by.
func (l Layout) lead() string { return cmp.Or(l.Signals, l.Beats, l.Intervals) }

// Options say how to read what the files leave open.
type Options struct {
	Channels    Channels   `json:"channels,omitempty" help:"for each role, the labels to try"`
	StageCodes  StageCodes `json:"stage_codes,omitempty" help:"the stage that each of the lab's own labels means"`
	EpochLength float64    `json:"epoch_length,omitempty" min:"1" max:"3600" help:"seconds in an epoch"`
	StageLength float64    `json:"stage_length,omitempty" min:"0.001" max:"3600" help:"seconds that a label covers, where its file does not say"`
	Rate        float64    `json:"rate,omitempty" min:"0.001" max:"1e6" help:"sampling rate of text files without times, in Hz"`
	TimeUnit    string     `json:"time_unit,omitempty" oneof:"s,ms,samples" help:"unit of beats or intervals in text files"`
	EventsUntil float64    `json:"events_until,omitempty" above:"0" help:"seconds after which the expert marked no events"`
}

// over returns the options with what they leave out taken from a preset's.
func (o Options) over(defaults Options) Options {
	channels := Channels{}
	maps.Copy(channels, defaults.Channels)
	for role, labels := range o.Channels {
		channels[Role(strings.ToLower(string(role)))] = labels
	}
	codes := StageCodes{}
	maps.Copy(codes, defaults.StageCodes)
	maps.Copy(codes, o.StageCodes)
	o.Channels, o.StageCodes = channels, codes
	o.EpochLength = cmp.Or(o.EpochLength, defaults.EpochLength, defaultEpochLength)
	o.StageLength = cmp.Or(o.StageLength, defaults.StageLength, o.EpochLength)
	return o
}

// SettingError is a mistake in one key of a [Dataset].
type SettingError struct {
	Key string
	Err error
}

func (e *SettingError) Error() string { return e.Err.Error() }
func (e *SettingError) Unwrap() error { return e.Err }

func mistake(key, format string, args ...any) error {
	return &SettingError{key, fmt.Errorf(format, args...)}
}

// Check finds the mistakes that show without looking at any file.
func (d Dataset) Check() error {
	if _, err := lookupPreset(d.Preset); err != nil {
		return err
	}
	switch {
	case d.Manifest != "" && d.Layout != Layout{}:
		return mistake("manifest", "a manifest names the files itself; remove it or the patterns")
	case d.Manifest == "" && d.Preset == "" && d.lead() == "":
		return mistake("signals", `it does not say which files to read; add a preset, a manifest, or a pattern such as signals: "{subject}.edf"`)
	case d.Beats != "" && d.Intervals != "":
		return mistake("intervals", "beats and intervals give the same thing; keep one")
	case d.TimeUnit == "samples" && d.Rate == 0:
		return mistake("time_unit", "times in samples need their rate; add rate")
	}
	for role, labels := range d.Channels {
		if role == Beats || len(labels) == 0 {
			return mistake("channels", "each role needs at least one label, and beats come from a file of their own, not a channel")
		}
	}
	for i, text := range d.slots() {
		if *text == "" {
			continue
		}
		p, err := parsePattern(*text)
		// Only slpdb's rule can tell the subject from the recording's name.
		named := p.has(subjectField) || p.has(recordingField) && (strings.EqualFold(d.Preset, "slpdb") || *text != d.lead())
		if err == nil && !named {
			err = errors.New("it has no {subject}; mark the part of the name that says who was recorded")
		}
		if err != nil {
			return mistake(layoutKeys[i], "the pattern %q: %w", *text, err)
		}
	}
	return nil
}
