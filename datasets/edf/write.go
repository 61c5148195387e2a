package edf

import (
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Epochs is a series of equally long epochs, each with a label and some values.
type Epochs struct {
	// Start is zero if unknown. Unless Dated, only its time of day is written.
	Start  time.Time
	Dated  bool
	Offset float64 // of the first epoch from Start, in seconds
	Length float64
	Labels []string
	Traces []Trace
}

// Trace has one value for each epoch. NaN is written as the lowest value of its
// range, which no other value takes.
type Trace struct {
	Label  string
	Values []float64
}

// Encode returns the epochs as EDF+C, with a data record for each. A run of
// equal labels is one annotation.
func (e Epochs) Encode() []byte {
	start := e.Start.Add(time.Duration(math.Round(e.Offset*1e6)) * time.Microsecond)
	notes, noteBytes := e.notes(float64(start.Nanosecond())/1e9), 0
	for _, note := range notes {
		noteBytes = max(noteBytes, (len(note)+1)/2*2)
	}
	date, recording := "01.01.85", "Startdate X X X Sleepfold"
	if e.Dated && start.Year() >= 1985 && start.Year() <= 2084 {
		date, recording = start.Format("02.01.06"), "Startdate "+strings.ToUpper(start.Format("02-Jan-2006"))+" X X Sleepfold"
	}

	var file []byte
	put := func(width int, text string) {
		file = fmt.Appendf(file, "%-*.*s", width, width, strings.Map(headerRune, text))
	}
	signals := len(e.Traces) + 1
	widths := []int{8, 80, 80, 8, 8, 8, 44, 8, 8, 4}
	for i, text := range []string{
		"0", "X X X X", recording, date, start.Format("15.04.05"), strconv.Itoa(256 * (signals + 1)), "EDF+C",
		strconv.Itoa(len(e.Labels)), decimal(e.Length), strconv.Itoa(signals),
	} {
		put(widths[i], text)
	}
	bounds, fields := make([]float64, len(e.Traces)), make([][]string, 0, signals)
	for i, trace := range e.Traces {
		bounds[i] = trace.bound()
		fields = append(fields, []string{trace.Label, "", "", fmt.Sprintf("%.7g", -bounds[i]), fmt.Sprintf("%.7g", bounds[i]), "-32767", "32767", "", "1", ""})
	}
	fields = append(fields, []string{"EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", strconv.Itoa(noteBytes / 2), ""})
	for column, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, signal := range fields {
			put(width, signal[column])
		}
	}

	for epoch, note := range notes {
		for i, trace := range e.Traces {
			digital := math.Round(trace.Values[epoch] / bounds[i] * 32767)
			if math.IsNaN(digital) {
				digital = -32767
			}
			file = binary.LittleEndian.AppendUint16(file, uint16(int16(digital)))
		}
		file = append(append(file, note...), make([]byte, noteBytes-len(note))...)
	}
	return file
}

// headerRune keeps to the printable ASCII that a header may hold.
func headerRune(r rune) rune {
	if r < ' ' || r > '~' {
		return '_'
	}
	return r
}

// bound is a round number well above every value's size.
func (t Trace) bound() float64 {
	largest := 0.5
	for _, v := range t.Values {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	return math.Pow(10, math.Ceil(math.Log10(largest*1.01)))
}

var delimiters = strings.NewReplacer("\x00", " ", "\x14", " ", "\x15", " ")

// notes returns each record's annotations, the first of which is its own time.
func (e Epochs) notes(first float64) []string {
	notes := make([]string, len(e.Labels))
	for epoch, label := range e.Labels {
		onset := decimal(first + float64(epoch)*e.Length)
		notes[epoch] = "+" + onset + "\x14\x14\x00"
		if epoch > 0 && e.Labels[epoch-1] == label {
			continue
		}
		end := epoch
		for end < len(e.Labels) && e.Labels[end] == label {
			end++
		}
		notes[epoch] += "+" + onset + "\x15" + decimal(float64(end-epoch)*e.Length) + "\x14" + delimiters.Replace(label) + "\x14\x00"
	}
	return notes
}

func decimal(seconds float64) string {
	return strconv.FormatFloat(math.Round(seconds*1e6)/1e6, 'f', -1, 64)
}
