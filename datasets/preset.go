package datasets

import (
	"slices"

	"github.com/sleepfold/sleepfold/internal/suggest"
)

// epochLength is the length of an epoch in both presets, in seconds.
const epochLength = 30

// preset is the layout and format of a published database.
type preset struct {
	name string
	// version must grow whenever the same files are read differently.
	version int
	// layout describes the files to someone whose folder has none.
	layout string
	// population is set if a subject's name means one person in every copy.
	population string

	// suffixes say which files make up a recording, after its name.
	suffixes []suffix
	// signalRoles and stageRoles are the files that each reader opens, the
	// one with the data last.
	signalRoles, stageRoles []Role

	subject     func(recording string) string
	readSignals func(Source) (*Recording, error)
	readStages  func(Source) (Hypnogram, error)
}

type suffix struct {
	text string
	role Role
}

var presets = []*preset{cgmh, slpdb}

// Presets returns the names of the presets.
func Presets() []string {
	names := make([]string, len(presets))
	for i, p := range presets {
		names[i] = p.name
	}
	return names
}

func lookupPreset(name string) (*preset, error) {
	i := slices.Index(Presets(), name)
	if i < 0 {
		return nil, suggest.Unknown("preset", name, Presets())
	}
	return presets[i], nil
}
