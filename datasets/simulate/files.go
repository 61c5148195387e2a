package simulate

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
)

// File is a file's name and content.
type File struct {
	Name    string
	Content []byte
}

const mark = "# Simulated by Sleepfold; not a person.\n"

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
		{record + ".hea", fmt.Appendf(nil, "%s 0 %d %d\n%s", record, rate, len(n.Stages)*epochLength*rate, mark)},
		{record + ".ecg", wfdb.FormatAnnotations(beats, rate)},
		{record + ".st", wfdb.FormatAnnotations(stages, rate)},
	}
}

// AirflowFiles returns the night's [Cohort.Airflow] as a WFDB record, with its
// stages as record.csv and its beats as record.txt.
func (n Night) AirflowFiles(record string, flow []float64, rate int) []File {
	const gain = 2000
	var samples []byte
	var checksum int16
	for _, v := range flow {
		digital := int16(min(max(math.Round(gain*v), -math.MaxInt16), math.MaxInt16))
		samples, checksum = binary.LittleEndian.AppendUint16(samples, uint16(digital)), checksum+digital
	}
	stages, beats := []byte("onset,duration,stage\n"), []byte("time (s)\n")
	for i, stage := range n.Stages {
		stages = fmt.Appendf(stages, "%d,%d,%s\n", i*epochLength, epochLength, stage)
	}
	for _, time := range n.Beats {
		beats = fmt.Appendf(beats, "%.3f\n", time)
	}
	header := fmt.Appendf(nil, "%s 1 %d %d\n%[1]s.dat 16 %[4]d/NU 16 0 0 %d 0 Airflow\n%s", record, rate, len(flow), gain, checksum, mark)
	return []File{{record + ".hea", header}, {record + ".dat", samples}, {record + ".csv", stages}, {record + ".txt", beats}}
}
