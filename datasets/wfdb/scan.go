package wfdb

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
)

// Scan hands over a channel's physical values in runs, each with the index of
// its first sample. A gap shows as a jump in that index, and a sample that the
// file marks as missing is NaN. The slice is reused. A checksum that disagrees
// with the header adds a warning.
func (r *Record) Scan(channel int, visit func(first int, samples []float64)) error {
	c := r.Channels[channel]
	if c.Err != nil {
		return c.Err
	}
	for _, s := range c.streams {
		if err := r.scanStream(s, visit); err != nil {
			return fmt.Errorf("%s: %w", s.file, err)
		}
	}
	return nil
}

func (r *Record) scanStream(s stream, visit func(first int, samples []float64)) error {
	file, err := r.files.Open(s.file)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()

	var values []float64
	var checksum uint16
	// A skewed signal is stored late: its first frames belong before the record.
	next, early, missing := s.start*s.PerFrame, s.skew*s.PerFrame, missingValue(s.format)
	convert := func(digital []int32) {
		values = slices.Grow(values[:0], len(digital))
		for _, d := range digital {
			checksum += uint16(d)
			value := float64(int(d)-s.baseline) / s.gain
			if d == missing {
				value = math.NaN()
			}
			values = append(values, value)
		}
		skipped := min(early, len(values))
		if early -= skipped; skipped < len(values) {
			visit(next, values[skipped:])
			next += len(values) - skipped
		}
	}

	if flacBits[s.format] != 0 {
		err = scanFLAC(file, s, convert)
	} else if _, err = io.CopyN(io.Discard, file, int64(s.offset)); err == nil || s.frames == 0 {
		err = scanPacked(file, s, convert)
	}
	switch {
	case errors.Is(err, errShort):
		r.warn("%s ends early; the rest is kept as a gap", s.file)
	case err != nil:
		return err
	case s.checked && s.complete && checksum != s.checksum:
		r.warn("the checksum of %q in %s is %d, but the header gives %d", s.Label, s.file, int16(checksum), int16(s.checksum))
	}
	return nil
}
