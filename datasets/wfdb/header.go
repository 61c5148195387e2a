// Package wfdb reads the headers and annotation files of PhysioNet's WFDB format.
package wfdb

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// defaultRate is the sampling rate of a record whose header names none.
const defaultRate = 250

// Header is the record line of a header file.
type Header struct {
	Record  string
	Signals int
	Rate    float64 // samples a second
	Samples int64   // of each signal; 0 if the header does not say
}

// ParseHeader reads a header file. It checks that the signal or segment lines
// are all there, but does not interpret them.
func ParseHeader(data []byte) (Header, error) {
	var header Header
	expected, found, number := -1, 0, 0
	for line := range strings.Lines(strings.TrimPrefix(string(data), "\uFEFF")) {
		number++
		fields := strings.Fields(line)
		switch {
		case len(fields) == 0 || strings.HasPrefix(fields[0], "#"):
		case expected >= 0:
			found++
		default:
			var err error
			if header, expected, err = parseRecordLine(fields); err != nil {
				return Header{}, fmt.Errorf("line %d: %w", number, err)
			}
		}
	}
	if expected < 0 {
		return Header{}, errors.New("there is no record line: the header is empty or truncated")
	}
	if found < expected {
		return Header{}, fmt.Errorf("truncated after line %d: it describes %d of %d signals or segments", number, found, expected)
	}
	return header, nil
}

// parseRecordLine also returns the number of lines that must follow.
func parseRecordLine(fields []string) (header Header, lines int, err error) {
	if len(fields) < 2 {
		return header, 0, errors.New("the record line lacks the number of signals")
	}
	name, segments, segmented := strings.Cut(fields[0], "/")
	header = Header{Record: name, Rate: defaultRate}
	if header.Signals, err = strconv.Atoi(fields[1]); err != nil || header.Signals < 0 {
		return header, 0, fmt.Errorf("%.40q is no number of signals", fields[1])
	}
	lines = header.Signals
	if segmented {
		if lines, err = strconv.Atoi(segments); err != nil || lines < 1 {
			return header, 0, fmt.Errorf("%.40q is no number of segments", segments)
		}
	}
	if len(fields) > 2 {
		rate, _, _ := strings.Cut(fields[2], "/") // a counter frequency may follow
		if header.Rate, err = parseRate(rate); err != nil {
			return header, 0, err
		}
	}
	if len(fields) > 3 {
		if header.Samples, err = strconv.ParseInt(fields[3], 10, 64); err != nil || header.Samples < 0 {
			return header, 0, fmt.Errorf("%.40q is no number of samples", fields[3])
		}
	}
	return header, lines, nil
}

func parseRate(text string) (float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !(rate > 0) || math.IsInf(rate, 0) {
		return 0, fmt.Errorf("%.40q is no sampling rate", text)
	}
	return rate, nil
}
