// Package testfiles makes recordings in labs' formats, flaws included, for tests.
package testfiles

import (
	"cmp"
	"fmt"
	"math"
	"strings"
)

// EDF describes a file. Header fields are text, so that they can be wrong; an
// empty one gets a sound value.
type EDF struct {
	BDF                                                bool
	Patient, Recording, Date, Time, Reserved, Declared string
	Records                                            int
	Duration                                           string // of a record
	Signals                                            []Signal
	// Notes are the annotation lists of each record, with | for byte 20, ~ for
	// byte 21, and a line break between lists.
	Notes []string
}

// Signal is one signal of an [EDF].
type Signal struct {
	Label, Unit string
	Range       [4]string // physical least and most, then digital; 1:1 by default
	Digital     []int     // as many for each record
}

// Bytes returns the file.
func (e EDF) Bytes() []byte {
	var file []byte
	put := func(width int, text string) {
		file = append(append(file, text...), strings.Repeat(" ", width-len(text))...)
	}
	version, kind, width := "0", "EDF", 2
	if e.BDF {
		version, kind, width = "\xffBIOSEMI", "BDF", 3
	}
	signals, noteBytes := e.Signals, 0
	if e.Notes != nil {
		for _, note := range e.Notes {
			noteBytes = max(noteBytes, (len(note)/6+1)*6)
		}
		signals = append(signals[:len(signals):len(signals)], Signal{Label: kind + " Annotations", Digital: make([]int, e.Records*noteBytes/width)})
		e.Reserved = cmp.Or(e.Reserved, kind+"+C")
	}
	put(8, version)
	put(80, e.Patient)
	put(80, e.Recording)
	put(8, cmp.Or(e.Date, "02.03.21"))
	put(8, cmp.Or(e.Time, "23.00.00"))
	put(8, fmt.Sprint(256*(len(signals)+1)))
	put(44, e.Reserved)
	put(8, cmp.Or(e.Declared, fmt.Sprint(e.Records)))
	put(8, cmp.Or(e.Duration, "1"))
	put(4, fmt.Sprint(len(signals)))
	for column, size := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			r := cmp.Or(s.Range, [4]string{"-32768", "32767", "-32768", "32767"})
			put(size, []string{s.Label, "", s.Unit, r[0], r[1], r[2], r[3], "", fmt.Sprint(len(s.Digital) / e.Records), ""}[column])
		}
	}
	for record := range e.Records {
		for _, s := range e.Signals {
			n := len(s.Digital) / e.Records
			for _, value := range s.Digital[record*n:][:n] {
				file = append(file, []byte{byte(value), byte(value >> 8), byte(value >> 16)}[:width]...)
			}
		}
		if e.Notes != nil {
			note := strings.NewReplacer("|", "\x14", "~", "\x15", "\n", "\x00").Replace(e.Notes[record])
			file = append(append(file, note...), make([]byte, noteBytes-len(note))...)
		}
	}
	return file
}

// Count returns 0, 1, 2, … as n digital values.
func Count(n int) []int {
	values := make([]int, n)
	for i := range values {
		values[i] = i % 30000
	}
	return values
}

// ECG returns a simulated ECG in µV with its R peaks at the given times, and P,
// Q, S and T waves around them on a wandering baseline.
func ECG(beats []float64, rate, seconds float64) []float64 {
	ecg := make([]float64, int(seconds*rate))
	for i := range ecg {
		ecg[i] = 300 * math.Sin(1.5*float64(i)/rate)
	}
	for _, beat := range beats {
		for _, wave := range [][3]float64{{-0.16, 0.025, 150}, {-0.03, 0.008, -120}, {0, 0.011, 1000}, {0.03, 0.009, -250}, {0.26, 0.05, 300}} {
			centre, width, height := beat+wave[0], wave[1], wave[2]
			for i := max(int((centre-4*width)*rate), 0); i < len(ecg) && float64(i)/rate < centre+4*width; i++ {
				z := (float64(i)/rate - centre) / width
				ecg[i] += height * math.Exp(-z*z/2)
			}
		}
	}
	return ecg
}

// ECGFile returns an EDF file with such an ECG at 128 Hz, behind a channel of something else.
func ECGFile(beats []float64, seconds int) EDF {
	ecg := Signal{Label: "ECG II", Unit: "uV"}
	for _, value := range ECG(beats, 128, float64(seconds)) {
		ecg.Digital = append(ecg.Digital, int(math.Round(value)))
	}
	return EDF{Records: seconds, Signals: []Signal{{Label: "SpO2", Unit: "%", Digital: Count(seconds)}, ecg}}
}
