package datasets

import (
	"slices"

	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Stage is what an expert scored for one epoch.
type Stage int8

// The stages. N4 is stage 4 of Rechtschaffen and Kales, which the AASM rules
// count as N3.
const (
	Unscored Stage = iota
	Movement
	Wake
	N1
	N2
	N3
	N4
	REM
)

var stageNames = []string{"unscored", "movement", "W", "N1", "N2", "N3", "N4", "REM"}

func (s Stage) String() string { return stageNames[s] }

// Scored reports whether s is wake or a stage of sleep.
func (s Stage) Scored() bool { return s >= Wake }

// MarshalText returns the name of the stage.
func (s Stage) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads the name of a stage.
func (s *Stage) UnmarshalText(text []byte) error {
	i := slices.Index(stageNames, string(text))
	if i < 0 {
		return suggest.Unknown("stage", string(text), stageNames)
	}
	*s = Stage(i)
	return nil
}

// Hypnogram is the stage of each epoch, from the start of the recording.
type Hypnogram []Stage

// At returns the stage of an epoch. Past the end of the scoring it is Unscored.
func (h Hypnogram) At(epoch int) Stage {
	if epoch >= len(h) {
		return Unscored
	}
	return h[epoch]
}
