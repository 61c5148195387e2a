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
	beats := []byte("time (s)\n")
	for _, time := range n.Beats {
		beats = fmt.Appendf(beats, "%.3f\n", time)
	}
	return append(n.signalFiles(record, rate, channel{"Airflow", "NU", 2000, flow}), File{record + ".txt", beats})
}

// EEGFiles returns the night's [Cohort.EEG] as a WFDB record, with its stages as
// record.csv and its events as events/record.csv.
func (n Night) EEGFiles(record string, eeg EEG, rate int) []File {
	events := []byte("onset,duration,event\n")
	for _, event := range eeg.Events {
		events = fmt.Appendf(events, "%g,%g,%s\n", event.Onset, event.Duration, event.Label)
	}
	files := n.signalFiles(record, rate, channel{"EEG Fpz-Cz", "uV", 20, eeg.Frontal}, channel{"EEG Pz-Oz", "uV", 20, eeg.Occipital})
	return append(files, File{"events/" + record + ".csv", events})
}

type channel struct {
	label, unit string
	gain        float64
	samples     []float64
}

func (n Night) signalFiles(record string, rate int, channels ...channel) []File {
	length := len(channels[0].samples)
	header, samples := fmt.Appendf(nil, "%s %d %d %d\n", record, len(channels), rate, length), make([]byte, 2*len(channels)*length)
	for k, c := range channels {
		var checksum int16
		for i, v := range c.samples {
			digital := int16(min(max(math.Round(c.gain*v), -math.MaxInt16), math.MaxInt16))
			binary.LittleEndian.PutUint16(samples[2*(i*len(channels)+k):], uint16(digital))
			checksum += digital
		}
		header = fmt.Appendf(header, "%s.dat 16 %g/%s 16 0 0 %d 0 %s\n", record, c.gain, c.unit, checksum, c.label)
	}
	stages := []byte("onset,duration,stage\n")
	for i, stage := range n.Stages {
		stages = fmt.Appendf(stages, "%d,%d,%s\n", i*epochLength, epochLength, stage)
	}
	return []File{{record + ".hea", append(header, mark...)}, {record + ".dat", samples}, {record + ".csv", stages}}
}
