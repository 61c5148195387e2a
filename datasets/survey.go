package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"sync"

	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/sleepfold/sleepfold/store"
)

// Survey is what a recording's headers and stages show.
type Survey struct {
	Source   Source      `json:"source"`
	Duration float64     `json:"duration"` // of the signals, in seconds
	Stages   StageCounts `json:"stages,omitempty"`
	Sleep    Stretch     `json:"sleep,omitzero"`
	// Events counts the marks by label.
	Events   map[string]int `json:"events,omitempty"`
	Warnings []string       `json:"warnings,omitempty"`
}

// Epochs returns the number of whole epochs in the signals.
func (s Survey) Epochs() int { return s.Source.Grid.epochs(s.Duration) }

// surveyor works out one recording's source.
type surveyor struct {
	*scan
	Survey
	// Patient is the EDF field of that name, as far as the preset can read it.
	Patient Attributes

	identify func(name string) (File, error)
	start    Moment
	nights   map[string]cgmhNight
}

func (s *scan) newSurveyor() *surveyor {
	source := Source{Version: Version, Origin: s.Origin, Grid: Grid{Length: s.EpochLength}}
	return &surveyor{scan: s, Survey: Survey{Source: source}, identify: s.identifyFile, nights: map[string]cgmhNight{}}
}

// survey fills in a candidate's survey. That depends only on the content of its
// files and on the options, so it is remembered: a rerun opens no file.
func (s *scan) survey(c *candidate) error {
	v := s.newSurveyor()
	var parts [len(layoutKeys)]Part
	for slot, name := range c.files.slots() {
		var err error
		if parts[slot], err = v.gather(*name); err != nil {
			return err
		}
	}
	type note struct {
		Survey  Survey
		Patient Attributes
	}
	key := store.Key(store.SumJSON(struct {
		Program, Preset string
		Options         Options
		Source          Source
		Layout          Layout
	}{programStamp(s.Path), s.Preset, s.Options, v.Source, c.files}))
	known, ok := store.Recall[note](s.reader.cache, key)
	if !ok {
		if err := v.read(parts); err != nil {
			c.Source, c.Duration = v.Source, v.Duration // as far as it got
			return err
		}
		known = note{v.Survey, v.Patient}
		store.Remember(s.reader.cache, key, known)
	}
	known.Survey.Warnings = append(c.Warnings, known.Survey.Warnings...)
	c.Survey = known.Survey
	c.addAttributes(known.Patient)
	return nil
}

// programStamp makes each build look at local files afresh. A remote file, which
// would have to be downloaded for that, waits for a new [Version].
func programStamp(location string) string {
	if blob.IsRemote(location) {
		return ""
	}
	return executableStamp()
}

var executableStamp = sync.OnceValue(func() string {
	name, _ := os.Executable()
	if info, err := os.Stat(name); err == nil {
		return fmt.Sprint(info.Size(), info.ModTime().UnixNano())
	}
	return ""
})

// add makes a file one of the source's and of the part's.
func (v *surveyor) add(part *Part, name string) error {
	if _, known := v.Source.file(name); !known {
		file, err := v.identify(name)
		if err != nil {
			return err
		}
		v.Source.Files = append(v.Source.Files, file)
	}
	if !slices.Contains(part.Files, name) {
		part.Files = append(part.Files, name)
	}
	return nil
}

// gather returns the part of a file, with the WFDB files that belong to it.
func (v *surveyor) gather(name string) (part Part, err error) {
	if name == "" {
		return part, nil
	}
	header := stem(name) + ".hea"
	if slices.Contains([]string{".dat", ".mat"}, ending(name)) {
		if _, err := v.stat(header); err == nil {
			name = header
		}
	}
	if err := v.add(&part, name); err != nil {
		return part, err
	}
	if part.Format = v.preset.format; part.Format == "" {
		if part.Format, err = v.reader.opener(v.ctx, v.Source, part).sniff(); err != nil {
			return part, err
		}
	}
	switch part.Format {
	case formatWFDB:
		err = v.gatherRecord(&part, name, true)
	case formatAnnotations:
		if err = v.add(&part, header); errors.Is(err, errMissing) && !v.preset.whole {
			part.Rate, err = v.Rate, nil
		}
	case formatTable:
		if part.Rate = v.Rate; part.Rate == 0 && v.preset.rate != nil {
			part.Rate = v.preset.rate(path.Base(name))
		}
	}
	return part, err
}

// gatherRecord adds the files that a header names. The record says what to make of a missing one.
func (v *surveyor) gatherRecord(part *Part, name string, top bool) error {
	header, err := parse(v.reader.opener(v.ctx, v.Source, *part), name, wfdb.ParseHeader)
	if err != nil {
		return err
	}
	for _, named := range header.Files() {
		named = path.Join(path.Dir(part.Files[0]), named)
		if err = v.add(part, named); err == nil && top && len(header.Segments) > 0 {
			err = v.gatherRecord(part, named, false)
		}
		if err != nil && !errors.Is(err, errMissing) {
			return err
		}
	}
	return nil
}

// watch returns an opener whose warnings go into the survey.
func (v *surveyor) watch(part Part) opener {
	o := v.reader.opener(v.ctx, v.Source, part)
	o.nights = v.nights
	o.warn = func(warnings ...string) {
		for _, warning := range warnings {
			if warning = part.Files[0] + ": " + warning; !slices.Contains(v.Warnings, warning) {
				v.Warnings = append(v.Warnings, warning)
			}
		}
	}
	return o
}

func (v *surveyor) read(parts [len(layoutKeys)]Part) error {
	signals, beats, intervals, stages := parts[0], parts[1], parts[2], parts[stagesSlot]
	if signals.Files != nil {
		o := v.watch(signals)
		if err := o.withSignals(func(file signalFile) error { v.addChannels(o, file); return nil }); err != nil {
			return err
		}
	}
	for _, input := range []Input{{Part: beats}, {Part: intervals, Intervals: true}} {
		if input.Files != nil {
			if _, err := v.addBeats(input); err != nil {
				return err
			}
		}
	}
	if events := parts[eventsSlot]; events.Files != nil {
		if err := v.addEvents(events); err != nil {
			return err
		}
	}
	return v.addStages(stages)
}

func (v *surveyor) addChannels(o opener, file signalFile) {
	v.Duration, v.start = file.duration(), file.start
	if v.preset.describe != nil {
		v.Patient = v.preset.describe(file.patient)
	}
	channels := v.Channels
	if len(channels) == 0 {
		channels = file.guessChannels()
	}
	for _, role := range channels.Roles() {
		input := Input{Role: role, Part: o.part}
		if index, err := file.find(channels[role]); err != nil {
			input.Problem = err.Error()
		} else {
			input.Channel, input.Label = index, file.names()[index]
			input.Files = file.channels[index].needs(o.part.Files)
		}
		v.Source.Inputs = append(v.Source.Inputs, input)
	}
}

// needs returns those of a part's files that the channel is read from.
func (c channel) needs(files []string) []string {
	return slices.DeleteFunc(slices.Clone(files), func(name string) bool {
		return name != files[0] && ending(name) != ".hea" && !slices.Contains(c.files, name)
	})
}

func (v *surveyor) addBeats(input Input) (beatSeries, error) {
	if input.Role = Beats; input.Format == formatTable {
		input.TimeUnit = v.TimeUnit
	}
	beats, err := v.watch(input.Part).beats(input, v.EpochLength)
	v.Duration, v.start = max(v.Duration, beats.duration), cmp.Or(v.start, beats.start)
	v.Source.Inputs = append(v.Source.Inputs, input)
	return beats, err
}

func (v *surveyor) addStages(part Part) error {
	options := v.Options
	if v.preset.adapt != nil {
		options = v.preset.adapt(part.Files[0], options)
	}
	if part.Format == formatTable {
		part.Rate = 0 // that of the signals, which must stay out of the stages' key
	}
	scoring := Scoring{Part: part, Codes: options.StageCodes, Step: options.StageLength, Start: v.start}
	o := v.watch(part)
	spans, usedStart, err := o.spans(scoring)
	if err != nil {
		return err
	}
	if !usedStart {
		scoring.Start = Moment{}
	}
	v.Source.Scoring, v.Source.Grid = &scoring, fitGrid(spans, v.EpochLength)
	hypnogram := v.Source.Grid.hypnogram(spans, o.warn)
	v.Stages, v.Sleep = hypnogram.Counts(), hypnogram.Sleep()

	if offset := v.Source.Grid.Offset; offset != 0 {
		o.warn(fmt.Sprintf("its epochs start %g s off the signals' own, so the signals are cut there", offset))
	}
	if late := hypnogram[min(v.Epochs(), len(hypnogram)):].Counts().Scored(); late > 1 && v.Duration > 0 {
		o.warn(fmt.Sprintf("%d scored epochs lie after the signals end, at %.6g s; check that the files belong together, and stage_length", late, v.Duration))
	}
	return nil
}
