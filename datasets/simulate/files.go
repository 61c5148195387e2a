package simulate

import (
	"fmt"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
)

// File is a file's name and content.
type File struct {
	Name    string
	Content []byte
}

var stageNotes = [...]string{datasets.Wake: "W", datasets.N1: "1", datasets.N2: "2", datasets.N3: "3", datasets.REM: "R"}

// Files returns the night as a WFDB record in the layout of the preset slpdb.
func (n Night) Files(record string) []File {
	const rate = 1000
	beats := make([]wfdb.Annotation, len(n.Beats))
	for i, time := range n.Beats {
		beats[i] = wfdb.Annotation{Time: time, Code: wfdb.NormalBeat}
	}
	stages := make([]wfdb.Annotation, len(n.Stages))
	for i, stage := range n.Stages {
		// Not sample 0, where other readers expect notes about the file itself.
		stages[i] = wfdb.Annotation{Time: max(float64(i*epochLength), 1.0/rate), Code: wfdb.Comment, Note: stageNotes[stage]}
	}
	return []File{
		{record + ".hea", fmt.Appendf(nil, "%s 0 %d %d\n# Simulated by Sleepfold; not a person.\n", record, rate, len(n.Stages)*epochLength*rate)},
		{record + ".ecg", wfdb.FormatAnnotations(beats, rate)},
		{record + ".st", wfdb.FormatAnnotations(stages, rate)},
	}
}
