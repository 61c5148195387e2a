package scoring

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/text"
)

// profusionStages are fixed by the format.
var profusionStages = map[string]string{
	"0": "W", "1": "N1", "2": "N2", "3": "N3", "4": "N4", "5": "REM", "6": "movement", "9": "unscored",
}

type document struct {
	EpochLength string
	Stages      []string `xml:"SleepStages>SleepStage"`
	Events      []struct {
		EventType, EventConcept, Start, Duration string
	} `xml:"ScoredEvents>ScoredEvent"`
}

// FromXML reads the XML of the National Sleep Research Resource, or of
// Compumedics Profusion.
func FromXML(data []byte) (Marks, error) {
	data, _, err := text.Decode(data)
	if err != nil {
		return Marks{}, err
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	var doc document
	if err := decoder.Decode(&doc); err != nil {
		return Marks{}, fmt.Errorf("it is truncated or not XML (%w)", err)
	}
	if len(doc.Stages) > 0 {
		return doc.profusion()
	}
	return doc.nsrr()
}

func parseSeconds(field string) (float64, error) {
	return strconv.ParseFloat(strings.Replace(strings.TrimSpace(field), ",", ".", 1), 64)
}

func (doc document) profusion() (Marks, error) {
	marks := Marks{Axis: Steps}
	var err error
	if marks.Step, err = parseSeconds(cmp.Or(doc.EpochLength, "0")); err != nil || !(marks.Step >= 0) {
		return Marks{}, fmt.Errorf("EpochLength is %.40q, not a number of seconds", doc.EpochLength)
	}
	for i, code := range doc.Stages {
		code = strings.TrimSpace(code)
		marks.List = append(marks.List, Mark{Onset: float64(i), Label: cmp.Or(profusionStages[code], code)})
	}
	return marks, nil
}

func (doc document) nsrr() (Marks, error) {
	marks := Marks{Mixed: true}
	for _, event := range doc.Events {
		marks.Mixed = marks.Mixed && !strings.Contains(strings.ToLower(event.EventType), "stages")
	}
	for i, event := range doc.Events {
		if !marks.Mixed && !strings.Contains(strings.ToLower(event.EventType), "stages") {
			continue
		}
		onset, onsetErr := parseSeconds(event.Start)
		duration, durationErr := parseSeconds(cmp.Or(event.Duration, "0"))
		if onsetErr != nil || durationErr != nil {
			return Marks{}, fmt.Errorf("ScoredEvent %d has the start %.40q and duration %.40q, which are not seconds", i+1, event.Start, event.Duration)
		}
		// As in "Stage 2 sleep|2".
		label, _, _ := strings.Cut(event.EventConcept, "|")
		marks.List = append(marks.List, Mark{Onset: onset, Duration: duration, Label: strings.TrimSpace(label)})
	}
	if len(marks.List) == 0 {
		return Marks{}, errors.New("it has neither SleepStages, as Profusion writes, nor ScoredEvents, as NSRR does")
	}
	return marks, nil
}
