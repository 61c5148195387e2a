// Package wfdb reads the records and annotation files of PhysioNet's WFDB format.
package wfdb

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/internal/text"
)

// What a header means by leaving these out.
const (
	defaultRate = 250
	defaultGain = 200
	defaultUnit = "mV"
)

// null stands for a file or segment that holds nothing.
const null = "~"

// Header is a header file. It has signals or segments, not both.
type Header struct {
	Rate   float64 // frames a second
	Frames int     // 0 if the header does not say
	// Start is the clock time of the first frame, or zero if unknown. Unless
	// Dated, only its time of day means anything.
	Start    time.Time
	Dated    bool
	Signals  []Signal
	Segments []Segment
}

// Signal is one signal line.
type Signal struct {
	Label, Unit string
	PerFrame    int // samples in a frame

	file              string
	format            int
	skew, offset      int // in frames, and in bytes before the first
	gain              float64
	baseline, initial int
	checksum          uint16
	checked           bool
}

// Segment is one segment line.
type Segment struct {
	Record string
	Frames int
}

// ParseHeader reads a header file.
func ParseHeader(data []byte) (Header, error) {
	if len(data) > limits.HeaderBytes {
		return Header{}, fmt.Errorf("the header has over %d MiB, the limit", limits.HeaderBytes>>20)
	}
	data, _, err := text.Decode(data)
	if err != nil {
		return Header{}, err
	}
	var h Header
	var segmented bool
	expected, number := -1, 0
	for line := range strings.Lines(string(data)) {
		number++
		switch fields := strings.Fields(line); {
		case len(fields) == 0 || strings.HasPrefix(fields[0], "#") || len(h.Signals)+len(h.Segments) == expected:
		case expected < 0:
			expected, segmented, err = h.parseRecordLine(fields)
		case segmented:
			err = h.parseSegmentLine(fields)
		default:
			err = h.parseSignalLine(fields)
		}
		if err != nil {
			return Header{}, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if expected < 0 {
		return Header{}, errors.New("there is no record line: the header is empty or truncated")
	}
	if found := len(h.Signals) + len(h.Segments); found < expected {
		return Header{}, fmt.Errorf("truncated after line %d: it describes %d of %d signals or segments", number, found, expected)
	}
	return h, nil
}

// numbers reads optional numeric fields, and keeps the first mistake.
type numbers struct{ err error }

func (n *numbers) whole(field, name string, fallback, least, most int) int {
	if field == "" {
		return fallback
	}
	value, err := strconv.Atoi(field)
	if err != nil || value < least || value > most {
		n.err = cmp.Or(n.err, fmt.Errorf("%.40q is no %s, which is a whole number from %d to %d", field, name, least, most))
	}
	return value
}

func (n *numbers) sample(field, name string, fallback int) int {
	return n.whole(field, name, fallback, math.MinInt32, math.MaxInt32)
}

func field(fields []string, i int) string {
	if i >= len(fields) {
		return ""
	}
	return fields[i]
}

// parseRecordLine returns the number of lines that must follow.
func (h *Header) parseRecordLine(fields []string) (lines int, segmented bool, err error) {
	if len(fields) < 2 {
		return 0, false, errors.New("the record line lacks the number of signals")
	}
	var n numbers
	lines = n.whole(fields[1], "number of signals", 0, 0, limits.Channels)
	_, segments, segmented := strings.Cut(fields[0], "/")
	if segmented {
		lines = n.whole(cmp.Or(segments, "/"), "number of segments", 0, 1, limits.Segments)
	}
	rate, _, _ := strings.Cut(cmp.Or(field(fields, 2), strconv.Itoa(defaultRate)), "/") // a counter frequency may follow
	h.Rate, err = parseRate(rate)
	h.Frames = n.whole(field(fields, 3), "number of samples", 0, 0, math.MaxInt32)
	for _, layout := range []string{"15:4:5 2/1/2006", "15:4:5", "4:5"} {
		h.Dated = strings.Contains(layout, "/")
		clock := field(fields, 4)
		if h.Dated {
			clock += " " + field(fields, 5)
		}
		if start, err := time.Parse(layout, clock); err == nil {
			if h.Start = start; !h.Dated {
				h.Start = start.AddDate(1985, 0, 0)
			}
			break
		}
	}
	return lines, segmented, cmp.Or(n.err, err)
}

func parseRate(text string) (float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !(rate > 0 && rate < 1e9) {
		return 0, fmt.Errorf("%.40q is no sampling rate", text)
	}
	return rate, nil
}

func (h *Header) parseSegmentLine(fields []string) error {
	var n numbers
	h.Segments = append(h.Segments, Segment{fields[0], n.whole(cmp.Or(field(fields, 1), "nothing"), "number of samples", 0, 0, limits.Samples)})
	return cmp.Or(checkName(fields[0]), n.err)
}

var (
	formatField = regexp.MustCompile(`^(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?$`)
	gainField   = regexp.MustCompile(`^([^(/]*)(?:\(([^)]*)\))?(?:/(.*))?$`)
)

func (h *Header) parseSignalLine(fields []string) error {
	format, gain := formatField.FindStringSubmatch(field(fields, 1)), gainField.FindStringSubmatch(field(fields, 2))
	if format == nil || gain == nil {
		return fmt.Errorf("%.40q is no sample format and gain", strings.Join(fields[1:min(len(fields), 3)], " "))
	}
	var n numbers
	zero := n.sample(field(fields, 4), "zero level", 0)
	s := Signal{
		Label:    cmp.Or(strings.Join(fields[min(len(fields), 8):], " "), fmt.Sprintf("signal %d", len(h.Signals))),
		Unit:     cmp.Or(gain[3], defaultUnit),
		PerFrame: max(1, n.whole(format[2], "number of samples a frame", 1, 0, 1<<16)),
		file:     fields[0],
		format:   n.whole(format[1], "sample format", 0, 0, 999),
		skew:     n.whole(format[3], "skew", 0, 0, limits.Samples),
		offset:   n.whole(format[4], "byte offset", 0, 0, math.MaxInt32),
		baseline: n.sample(gain[2], "baseline", zero),
		initial:  n.sample(field(fields, 5), "first value", zero),
		checksum: uint16(n.sample(field(fields, 6), "checksum", 0)), // written signed or not
		checked:  len(fields) > 6 && h.Frames > 0,
	}
	var err error
	if s.gain, err = strconv.ParseFloat(cmp.Or(gain[1], "0"), 64); err != nil || !(math.Abs(s.gain) < 1e100) || s.gain != 0 && math.Abs(s.gain) < 1e-100 {
		return fmt.Errorf("%.40q is no gain", gain[1])
	}
	s.gain = cmp.Or(s.gain, defaultGain)
	h.Signals = append(h.Signals, s)
	return cmp.Or(checkName(s.file), n.err)
}

// checkName keeps a header from naming a file outside its own folder.
func checkName(name string) error {
	if !filepath.IsLocal(name) || strings.ContainsAny(name, `\:`) {
		return fmt.Errorf("the file name %.80q leads outside the header's folder", name)
	}
	return nil
}
