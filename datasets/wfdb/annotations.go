package wfdb

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/internal/limits"
)

// Code is the kind of an annotation.
type Code uint8

// Two of the standard codes.
const (
	NormalBeat Code = 1
	Comment    Code = 22
)

// beatCodes are N L R a V F J A S E j / Q B ? e n f r.
var beatCodes = []Code{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 25, 30, 34, 35, 38, 41}

// IsBeat reports whether the code marks a heart beat of any kind.
func (c Code) IsBeat() bool { return slices.Contains(beatCodes, c) }

// A file is a series of 16-bit words, each a 6-bit code above a 10-bit value.
// For an annotation the value is the time since the last; these codes differ.
const (
	codeSkip    Code = 59 // a 32-bit time step follows
	codeNumber  Code = 60
	codeSubtype Code = 61
	codeChannel Code = 62
	codeNote    Code = 63 // the value is the length of a text that follows

	valueBits = 10
	maxValue  = 1<<valueBits - 1
)

const resolutionNote = "## time resolution:"

// Annotation is one mark in a record.
type Annotation struct {
	Time float64 // in seconds
	Code Code
	Note string
}

// ParseAnnotations reads an annotation file in MIT format. Its times count
// samples at rate, which may be 0 if the file declares a resolution of its own.
func ParseAnnotations(data []byte, rate float64) ([]Annotation, error) {
	var annotations []Annotation
	var sample int64
	for at := 0; at+2 <= len(data); {
		word := binary.LittleEndian.Uint16(data[at:])
		code, value := Code(word>>valueBits), int(word&maxValue)
		at += 2
		switch code {
		case codeSkip:
			if at += 4; at <= len(data) {
				high, low := binary.LittleEndian.Uint16(data[at-4:]), binary.LittleEndian.Uint16(data[at-2:])
				sample += int64(int32(uint32(high)<<16 | uint32(low)))
			}
		case codeNote:
			start := at
			if at += value + value%2; at <= len(data) && len(annotations) > 0 {
				annotations[len(annotations)-1].Note, _, _ = strings.Cut(string(data[start:start+value]), "\x00")
			}
		case codeNumber, codeSubtype, codeChannel:
		default:
			if word == 0 {
				return inSeconds(annotations, rate)
			}
			if sample += int64(value); code != 0 {
				annotations = append(annotations, Annotation{Time: float64(sample), Code: code})
			}
			if len(annotations) > limits.Annotations {
				return nil, fmt.Errorf("it has over %d annotations, the limit", limits.Annotations)
			}
		}
	}
	return nil, fmt.Errorf("truncated at byte %d: the end mark is missing after %d annotations", len(data), len(annotations))
}

// inSeconds converts times in samples, and takes out the note that declares a resolution.
func inSeconds(annotations []Annotation, rate float64) ([]Annotation, error) {
	if len(annotations) > 0 && annotations[0].Code == Comment {
		if declared, ok := strings.CutPrefix(annotations[0].Note, resolutionNote); ok {
			var err error
			if rate, err = parseRate(strings.TrimSpace(declared)); err != nil {
				return nil, fmt.Errorf("time resolution: %w", err)
			}
			annotations = annotations[1:]
		}
	}
	if rate == 0 {
		return nil, errors.New("its times count samples, and neither it nor a header (.hea) beside it gives their rate")
	}
	for i := range annotations {
		annotations[i].Time /= rate
	}
	return annotations, nil
}

// FormatAnnotations returns a file that [ParseAnnotations] reads, with times
// rounded to samples at rate. Notes are cut at the format's 255 bytes.
func FormatAnnotations(annotations []Annotation, rate float64) []byte {
	var data []byte
	put := func(code Code, value int64) {
		data = binary.LittleEndian.AppendUint16(data, uint16(code)<<valueBits|uint16(value))
	}
	var previous int64
	for _, a := range annotations {
		sample := int64(math.Round(a.Time * rate))
		step := sample - previous
		if step < 0 || step > maxValue {
			put(codeSkip, 0)
			data = binary.LittleEndian.AppendUint16(data, uint16(step>>16))
			data = binary.LittleEndian.AppendUint16(data, uint16(step))
			step = 0
		}
		put(a.Code, step)
		if note := a.Note[:min(len(a.Note), math.MaxUint8)]; note != "" {
			put(codeNote, int64(len(note)))
			data = append(append(data, note...), make([]byte, len(note)%2)...)
		}
		previous = sample
	}
	put(0, 0)
	return data
}
