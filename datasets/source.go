package datasets

import (
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/store"
)

// Source is the files of one recording and the way to read them.
type Source struct {
	Preset  string `json:"preset"`
	Version int    `json:"version"`
	Files   []File `json:"files"`
}

// Reading is all that decides what is read from a source, and nothing else:
// it does not change when files are moved, renamed or packed.
type Reading struct {
	Preset   string         `json:"preset"`
	Version  int            `json:"version"`
	Contents []store.Digest `json:"contents"`
}

// Data returns the digest of the file that holds the signals or stages
// themselves, as against a header that two recordings may well share.
func (r Reading) Data() store.Digest { return r.Contents[len(r.Contents)-1] }

// Readings returns what decides the results of [Source.Signals] and [Source.Stages].
func (s Source) Readings() (signals, stages Reading, err error) {
	p, err := s.preset()
	if err != nil {
		return Reading{}, Reading{}, err
	}
	reading := func(roles []Role) Reading {
		r := Reading{Preset: s.Preset, Version: s.Version}
		for _, role := range roles {
			r.Contents = append(r.Contents, s.file(role).Content)
		}
		return r
	}
	return reading(p.signalRoles), reading(p.stageRoles), nil
}

// Signals reads the recording.
func (s Source) Signals() (*Recording, error) {
	p, err := s.preset()
	if err != nil {
		return nil, err
	}
	return p.readSignals(s)
}

// Stages reads the recording's hypnogram.
func (s Source) Stages() (Hypnogram, error) {
	p, err := s.preset()
	if err != nil {
		return nil, err
	}
	return p.readStages(s)
}

func (s Source) preset() (*preset, error) {
	p, err := lookupPreset(s.Preset)
	if err == nil && p.version != s.Version {
		return nil, fmt.Errorf("the task needs version %d of the preset %s, and this program has version %d; use one build throughout",
			s.Version, s.Preset, p.version)
	}
	return p, err
}

func (s Source) file(role Role) File {
	if i := slices.IndexFunc(s.Files, func(f File) bool { return f.Role == role }); i >= 0 {
		return s.Files[i]
	}
	return File{}
}
