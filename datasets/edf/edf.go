// Package edf reads EDF, EDF+ and BDF files, one signal at a time.
//
// Times are in seconds from the first sample.
package edf

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/limits"
)

// File is an open file.
type File struct {
	// Format is EDF or BDF, with +C or +D for the extended forms.
	Format  string
	Patient string
	// Start is the clock time of the first sample, or zero if unknown. Unless
	// Dated, only its time of day means anything.
	Start   time.Time
	Dated   bool
	Signals []Signal // without those that hold annotations
	// Warnings say where the file breaks the standard, and what was done about it.
	Warnings []string

	source               io.ReaderAt
	dataStart            int64
	width                int // bytes a sample
	records, recordBytes int
	recordDuration       float64
	notes                []span    // the annotation signals
	first                float64   // onset of the first record, from the header's whole second
	onsets               []float64 // of each record, if there are gaps
}

// Open reads the header of a file of the given size.
func Open(source io.ReaderAt, size int64) (*File, error) {
	f := &File{source: source}
	if err := f.readHeader(size); err != nil {
		return nil, err
	}
	if err := f.readOnsets(); err != nil {
		return nil, err
	}
	if len(f.Signals) > 0 && f.Duration() > limits.Duration {
		return nil, fmt.Errorf("it lasts %.4g s, over the limit of 31 days", f.Duration())
	}
	for i := range f.Signals {
		if s := &f.Signals[i]; s.Err == nil {
			s.Err = limits.CheckChannel(f.Duration()*s.Rate, s.Rate)
		}
	}
	return f, nil
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// Duration returns the time from the first sample to the end of the last, gaps included.
func (f *File) Duration() float64 { return f.onset(f.records-1) + f.recordDuration }

func (f *File) onset(record int) float64 {
	if f.onsets != nil {
		return f.onsets[record]
	}
	return float64(record) * f.recordDuration
}

// Length returns the number of samples that a signal spans, gaps included.
func (f *File) Length(signal int) int {
	return f.firstSample(f.records-1, f.Signals[signal]) + f.Signals[signal].samples
}

func (f *File) firstSample(record int, s Signal) int {
	if f.onsets == nil {
		return record * s.samples
	}
	return int(math.Round(f.onsets[record] * s.Rate))
}

// Scan hands over a signal's physical values in runs, each with the index of
// its first sample. A gap shows as a jump in that index. The slice is reused.
func (f *File) Scan(signal int, visit func(first int, samples []float64)) error {
	s := f.Signals[signal]
	if s.Err != nil {
		return s.Err
	}
	values := make([]float64, s.samples)
	return f.eachRecord(s.span, f.records, func(record int, data []byte) error {
		if f.width == 2 {
			decode16(values, data, s.gain, s.bias)
		} else {
			decode24(values, data, s.gain, s.bias)
		}
		visit(f.firstSample(record, s), values)
		return nil
	})
}

func decode16(dst []float64, data []byte, gain, bias float64) {
	for i := 0; i < len(dst) && len(data) >= 2; i, data = i+1, data[2:] {
		dst[i] = gain*float64(int16(binary.LittleEndian.Uint16(data))) + bias
	}
}

func decode24(dst []float64, data []byte, gain, bias float64) {
	for i := 0; i < len(dst) && len(data) >= 3; i, data = i+1, data[3:] {
		dst[i] = gain*float64(int32(binary.LittleEndian.Uint16(data))|int32(int8(data[2]))<<16) + bias
	}
}

// eachRecord hands over one signal's bytes in each of the first records.
func (f *File) eachRecord(s span, records int, visit func(record int, data []byte) error) error {
	const (
		bufferSize = 1 << 18
		// Copying this many unwanted bytes costs about as much as another read.
		worthSkipping = 4096
	)
	size, perRead := s.samples*f.width, 1
	if f.recordBytes-size < worthSkipping {
		perRead = max(1, bufferSize/f.recordBytes)
	}
	buffer := make([]byte, (perRead-1)*f.recordBytes+size)
	for first := 0; first < records; first += perRead {
		count := min(perRead, records-first)
		if err := f.readAt(buffer[:(count-1)*f.recordBytes+size], f.dataStart+int64(first)*int64(f.recordBytes)+int64(s.offset)); err != nil {
			return err
		}
		for i := range count {
			if err := visit(first+i, buffer[i*f.recordBytes:][:size]); err != nil {
				return err
			}
		}
	}
	return nil
}

// readOnsets finds the fraction of a second at which the file starts and, if it
// may have gaps, where each record lies.
func (f *File) readOnsets() error {
	discontinuous := strings.HasSuffix(f.Format, "+D") && len(f.Signals) > 0
	if len(f.notes) == 0 {
		if discontinuous {
			return fmt.Errorf("it is %s but has no annotation signal to say where its gaps are", f.Format)
		}
		return nil
	}
	records := 1
	if discontinuous {
		records = f.records
	}
	var onsets []float64
	err := f.eachRecord(f.notes[0], records, func(record int, data []byte) error {
		onset, ok := recordOnset(data)
		if !ok && discontinuous {
			return fmt.Errorf("record %d does not say when it starts", record+1)
		}
		onsets = append(onsets, onset)
		return nil
	})
	if err != nil {
		return err
	}
	if f.first = onsets[0]; !f.Start.IsZero() {
		f.Start = f.Start.Add(time.Duration(math.Round(f.first*1e6)) * time.Microsecond)
	}
	return f.findGaps(onsets)
}

func (f *File) findGaps(onsets []float64) error {
	const tolerance = 1e-3 // onsets are written with few digits
	gaps, missing := 0, 0.0
	onsets[0] = 0
	for i := 1; i < len(onsets); i++ {
		due := onsets[i-1] + f.recordDuration
		switch gap := onsets[i] - f.first - due; {
		case gap < -tolerance:
			return fmt.Errorf("record %d starts %g s before the one ahead of it ends", i+1, -gap)
		case gap > tolerance:
			gaps, missing = gaps+1, missing+gap
			due += gap
		}
		onsets[i] = due
	}
	if gaps > 0 {
		f.onsets = slices.Clip(onsets)
		f.warn("the recording has gaps (%d, of %.6g s in all), which are kept as missing samples", gaps, missing)
	}
	return nil
}
