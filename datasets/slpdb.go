package datasets

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/wfdb"
)

// slpdb reads the MIT-BIH Polysomnographic Database from its beat and stage
// annotations. It does not open the signal files.
var slpdb = &preset{
	name:        "slpdb",
	version:     1,
	layout:      "NAME.hea with NAME.ecg and NAME.st",
	population:  "slpdb",
	suffixes:    []suffix{{".hea", roleHeader}, {".ecg", roleBeats}, {".st", roleStages}},
	signalRoles: []Role{roleHeader, roleBeats},
	stageRoles:  []Role{roleHeader, roleStages},
	subject:     func(recording string) string { return partLetter.ReplaceAllString(recording, "$1") },
	readSignals: func(s Source) (*Recording, error) { return readAnnotations(s, roleBeats, beatRecording) },
	readStages:  func(s Source) (Hypnogram, error) { return readAnnotations(s, roleStages, noteHypnogram) },
}

// partLetter ends the name of one part of a night: slp01a and slp01b are one person.
var partLetter = regexp.MustCompile(`(\d)[A-Za-z]$`)

var slpdbStages = map[string]Stage{
	"W": Wake, "1": N1, "2": N2, "3": N3, "4": N4, "R": REM, "M": Movement, "MT": Movement,
}

// maxDuration keeps a damaged time from claiming all memory.
const maxDuration = 31 * 24 * 3600

// readAnnotations hands interpret the annotations of a file and the duration
// in the header, which is 0 if unknown.
func readAnnotations[T any](s Source, role Role, interpret func([]wfdb.Annotation, float64) (T, error)) (T, error) {
	var none T
	header, err := parse(s.file(roleHeader), wfdb.ParseHeader)
	if err != nil {
		return none, err
	}
	duration := float64(header.Samples) / header.Rate
	if duration > maxDuration {
		return none, &FileError{s.file(roleHeader).Path, fmt.Errorf("the record line gives a duration of %g s, over 31 days", duration)}
	}
	return parse(s.file(role), func(content []byte) (T, error) {
		annotations, err := wfdb.ParseAnnotations(content, header.Rate)
		if err != nil {
			return none, err
		}
		for i, a := range annotations {
			if a.Time < 0 || a.Time > maxDuration {
				return none, fmt.Errorf("annotation %d is at %g s, outside any recording", i+1, a.Time)
			}
		}
		return interpret(annotations, duration)
	})
}

func beatRecording(annotations []wfdb.Annotation, duration float64) (*Recording, error) {
	var beats []float64
	for _, a := range annotations {
		if a.Code.IsBeat() {
			beats = append(beats, a.Time)
		}
	}
	if len(beats) == 0 {
		return nil, fmt.Errorf("none of its %d annotations is a heart beat", len(annotations))
	}
	slices.Sort(beats)
	epochs := math.Floor(duration / epochLength)
	if duration == 0 {
		epochs = math.Ceil(beats[len(beats)-1] / epochLength)
	}
	return &Recording{EpochLength: epochLength, Epochs: int(epochs), Beats: slices.Compact(beats)}, nil
}

// noteHypnogram reads the first word of each note as the stage of the epoch
// that starts there. Apnoeas and arousals may follow it.
func noteHypnogram(annotations []wfdb.Annotation, _ float64) (Hypnogram, error) {
	var stages Hypnogram
	for _, a := range annotations {
		words := strings.Fields(a.Note)
		if len(words) == 0 {
			continue
		}
		stage, known := slpdbStages[words[0]]
		epoch := int(math.Round(a.Time / epochLength))
		switch {
		case !known:
			return nil, fmt.Errorf("the note %q at %g s starts with no stage (W, 1, 2, 3, 4, R or MT)", a.Note, a.Time)
		case math.Abs(a.Time-float64(epoch*epochLength)) > 1:
			return nil, fmt.Errorf("the stage at %g s does not start a %d s epoch", a.Time, epochLength)
		case stages.At(epoch) != Unscored && stages[epoch] != stage:
			return nil, fmt.Errorf("the epoch at %g s is scored both %v and %v", a.Time, stages[epoch], stage)
		}
		for len(stages) <= epoch {
			stages = append(stages, Unscored)
		}
		stages[epoch] = stage
	}
	if len(stages) == 0 {
		return nil, errors.New("it holds no stage")
	}
	return stages, nil
}
