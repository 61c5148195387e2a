package edf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/internal/limits"
	"github.com/sleepfold/sleepfold/internal/text"
)

// blockSize is the size of the fixed header, and of each signal's.
const blockSize = 256

// Signal is one ordinary signal of a file.
type Signal struct {
	Label, Unit string
	Rate        float64 // samples a second
	// Err says why this signal cannot be read, if the others can.
	Err error

	span
	gain, bias float64 // physical = gain·digital + bias
}

// span is the place of a signal in each data record.
type span struct {
	offset, samples int // in bytes from the record's start, and a count
}

// Recognise reports whether a file that starts with head is EDF or BDF.
func Recognise(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\xffBIOSEMI")) ||
		len(head) >= blockSize && bytes.HasPrefix(head, []byte("0       ")) && !bytes.ContainsAny(head[:blockSize], "\r\n")
}

// fields cuts a header into its fields of fixed width.
type fields struct{ rest []byte }

func (f *fields) next(width int) string {
	field := f.rest[:width]
	f.rest = f.rest[width:]
	return strings.Trim(text.String(field), " \x00")
}

// column returns one field of each of n signals.
func (f *fields) column(n, width int) []string {
	values := make([]string, n)
	for i := range values {
		values[i] = f.next(width)
	}
	return values
}

// number is NaN for anything but a finite number. Some writers use a decimal comma.
func number(field string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(field, ",", ".", 1), 64)
	if err != nil || math.IsInf(value, 0) {
		return math.NaN()
	}
	return value
}

func whole(field, name string, least, most int) (int, error) {
	if value := number(field); value >= float64(least) && value <= float64(most) && value == math.Trunc(value) {
		return int(value), nil
	}
	return 0, fmt.Errorf("the header gives %q as the %s, which must be a whole number from %d to %d", field, name, least, most)
}

func (f *File) readHeader(size int64) error {
	fixed := make([]byte, blockSize)
	if n, _ := f.source.ReadAt(fixed, 0); n < blockSize {
		return fmt.Errorf("truncated at byte %d, inside the header", n)
	}
	switch fixed[0] {
	case 0xFF:
		f.Format, f.width = "BDF", 3
	case '0':
		f.Format, f.width = "EDF", 2
	default:
		return errors.New("it does not start as EDF or BDF does")
	}
	h := fields{fixed[8:]}
	f.Patient = h.next(80)
	recording, date, clock := h.next(80), h.next(8), h.next(8)
	f.readStart(recording, date, clock)
	headerBytes, reserved, records, duration := h.next(8), h.next(44), h.next(8), h.next(8)
	if len(reserved) >= 5 && (reserved[1:5] == "DF+C" || reserved[1:5] == "DF+D") {
		f.Format += reserved[3:5]
	}

	n, err := whole(h.next(4), "number of signals", 1, limits.Channels)
	if err != nil {
		return err
	}
	f.dataStart = int64(blockSize * (n + 1))
	if number(headerBytes) != float64(f.dataStart) {
		f.warn("the header gives its size as %q, but %d signals make it %d bytes", headerBytes, n, f.dataStart)
	}
	if f.recordDuration = number(duration); !(f.recordDuration >= 0) {
		return fmt.Errorf("the header gives %q as the duration of a record", duration)
	}
	block := make([]byte, f.dataStart-blockSize)
	if read, _ := f.source.ReadAt(block, blockSize); read < len(block) {
		return fmt.Errorf("truncated at byte %d, inside the header", blockSize+read)
	}
	if err := f.readSignals(&fields{block}, n); err != nil {
		return err
	}
	return f.countRecords(records, size)
}

func (f *File) readSignals(h *fields, n int) error {
	labels, _, units := h.column(n, 16), h.column(n, 80), h.column(n, 8)
	physicalMin, physicalMax, digitalMin, digitalMax := h.column(n, 8), h.column(n, 8), h.column(n, 8), h.column(n, 8)
	_, counts := h.column(n, 80), h.column(n, 8)
	for i, label := range labels {
		samples, err := whole(counts[i], fmt.Sprintf("samples a record of %q", label), 0, limits.RecordBytes)
		if err != nil {
			return err
		}
		place := span{f.recordBytes, samples}
		if f.recordBytes += samples * f.width; f.recordBytes > limits.RecordBytes {
			return fmt.Errorf("a data record has over %d MiB, the limit", limits.RecordBytes>>20)
		}
		if strings.EqualFold(label, "EDF Annotations") || strings.EqualFold(label, "BDF Annotations") {
			f.notes = append(f.notes, place)
			continue
		}

		// A maximum below the minimum is an inverted signal, and the same formula holds.
		s := Signal{Label: label, Unit: units[i], span: place}
		s.gain = (number(physicalMax[i]) - number(physicalMin[i])) / (number(digitalMax[i]) - number(digitalMin[i]))
		s.bias = number(physicalMin[i]) - s.gain*number(digitalMin[i])
		if samples > 0 && f.recordDuration > 0 {
			// To twelve digits, so that 7 samples in 0.07 s are 100 Hz exactly.
			s.Rate, _ = strconv.ParseFloat(strconv.FormatFloat(float64(samples)/f.recordDuration, 'g', 12, 64), 64)
		}
		switch {
		case s.Rate == 0 || math.IsInf(s.Rate, 0):
			s.Rate, s.Err = 0, fmt.Errorf("it has %d samples in a record of %g s", samples, f.recordDuration)
		case s.gain == 0 || !(math.Abs(s.gain)+math.Abs(s.bias) < 1e100):
			s.Err = fmt.Errorf("its physical range %s to %s and digital range %s to %s give no scale",
				physicalMin[i], physicalMax[i], digitalMin[i], digitalMax[i])
		}
		f.Signals = append(f.Signals, s)
	}
	if f.recordBytes == 0 {
		return errors.New("the header gives no signal any samples")
	}
	return nil
}

func (f *File) countRecords(field string, size int64) error {
	// A recorder writes -1 until it closes the file.
	declared, err := whole(field, "number of records", -1, math.MaxInt32)
	if err != nil {
		return err
	}
	stored, spare := (size-f.dataStart)/int64(f.recordBytes), (size-f.dataStart)%int64(f.recordBytes)
	if stored == 0 {
		return fmt.Errorf("truncated at byte %d, before the end of the first data record", size)
	}
	f.records = int(min(stored, math.MaxInt32))
	if spare != 0 || declared != -1 && declared != f.records {
		f.warn("the header says %d records, but the file holds %d and %d bytes more; all whole records are read", declared, stored, spare)
	}
	return nil
}

var (
	threeNumbers = regexp.MustCompile(`^\s*(\d{1,2})\D+(\d{1,2})\D+(\d{1,2}|yy)\s*$`)
	fullYear     = regexp.MustCompile(`(?i)^Startdate \d\d-[a-z]{3}-(\d{4})`)
)

// readStart never fails: the signals are of use without a date.
func (f *File) readStart(recording, date, clock string) {
	numbers := func(field string) (values [3]int, ok bool) {
		match := threeNumbers.FindStringSubmatch(field)
		for i := 0; match != nil && i < 3; i++ {
			values[i], _ = strconv.Atoi(match[i+1]) // "yy" comes with a full year
		}
		return values, match != nil
	}
	hms, ok := numbers(clock)
	if !ok || hms[0] > 23 || hms[1] > 59 || hms[2] > 60 {
		f.warn("the start time %q is no time of day, so the start is unknown", clock)
		return
	}
	dmy, ok := numbers(date)
	year := 1985 + (dmy[2]+15)%100 // two digits run from 1985 to 2084
	if match := fullYear.FindStringSubmatch(recording); match != nil {
		if full, _ := strconv.Atoi(match[1]); full%100 == dmy[2] || strings.HasSuffix(date, "yy") {
			year = full
		}
	}
	day := time.Date(year, time.Month(dmy[1]), dmy[0], 0, 0, 0, 0, time.UTC)
	withheld := strings.HasPrefix(recording, "Startdate X") || dmy == [3]int{1, 1, 85}
	if f.Dated = ok && !withheld && day.Day() == dmy[0] && int(day.Month()) == dmy[1]; !f.Dated {
		if !withheld {
			f.warn("the start date %q is no date, so only the time of day is used", date)
		}
		if day = time.Date(1985, 1, 1, 0, 0, 0, 0, time.UTC); hms == [3]int{} {
			return // midnight without a date is what anonymisers write
		}
	}
	f.Start = day.Add(time.Duration(hms[0]*3600+hms[1]*60+hms[2]) * time.Second)
}

// readAt fills p, or says why not.
func (f *File) readAt(p []byte, offset int64) error {
	if n, err := f.source.ReadAt(p, offset); n < len(p) {
		return fmt.Errorf("byte %d: %w", offset+int64(n), cmp.Or(err, io.ErrUnexpectedEOF))
	}
	return nil
}
