package edf_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

type (
	file   = testfiles.EDF
	signal = testfiles.Signal
)

var ramp = []signal{{Label: "A", Digital: testfiles.Count(6)}}

func open(data []byte) (*edf.File, error) { return edf.Open(bytes.NewReader(data), int64(len(data))) }

// describe returns each signal's rate and values, or its error, then the annotations and warnings.
func describe(t *testing.T, data []byte) string {
	f, err := open(data)
	testenv.Must(t, err)
	var parts []string
	for i, s := range f.Signals {
		values := slices.Repeat([]float64{math.NaN()}, f.Length(i))
		if err := f.Scan(i, func(first int, samples []float64) { copy(values[first:], samples) }); err != nil {
			parts = append(parts, err.Error())
		} else {
			parts = append(parts, fmt.Sprintf("%s%s %v %.6g", s.Label, s.Unit, s.Rate, values))
		}
	}
	annotations, err := f.Annotations()
	testenv.Must(t, err)
	for _, a := range annotations {
		parts = append(parts, fmt.Sprintf("%.6g+%v %s", a.Onset, a.Duration, a.Text))
	}
	return strings.Join(append(parts, f.Warnings...), "; ")
}

func TestWhatRealFilesDo(t *testing.T) {
	whole := file{Records: 3, Signals: ramp}.Bytes()
	for name, test := range map[string]struct {
		data []byte
		want string
	}{
		"record count -1": {file{Records: 3, Declared: "-1", Signals: ramp}.Bytes(), "A 2 [0 1 2 3 4 5]"},
		"cut inside a record": {
			whole[:len(whole)-1],
			"A 2 [0 1 2 3]; the header says 3 records, but the file holds 2 and 3 bytes more; all whole records are read",
		},
		"longer than declared": {
			file{Records: 3, Declared: "2", Signals: ramp}.Bytes(),
			"A 2 [0 1 2 3 4 5]; the header says 2 records, but the file holds 3 and 0 bytes more; all whole records are read",
		},
		"hypnogram with duration 0": {
			file{Records: 1, Duration: "0", Notes: []string{"+0||\n+0~60|Sleep stage W|\n+60~30|Sleep stage 1|Lights|"}}.Bytes(),
			"0+60 Sleep stage W; 60+30 Sleep stage 1; 60+30 Lights",
		},
		"records of 0.1 s": {file{Records: 2, Duration: "0.1", Signals: ramp}.Bytes(), "A 30 [0 1 2 3 4 5]"},
		"records of 30 s":  {file{Records: 2, Duration: "30", Signals: ramp}.Bytes(), "A 0.1 [0 1 2 3 4 5]"},
		"start at a fraction": {
			file{Records: 2, Signals: ramp, Notes: []string{"+0.25||", "+1.25||\n+1.75|x|"}}.Bytes(), "A 3 [0 1 2 3 4 5]; 1.5+0 x",
		},
		"gaps": {
			file{Records: 3, Reserved: "EDF+D", Signals: ramp, Notes: []string{"+0.5||", "+1.5||", "+4||"}}.Bytes(),
			"A 2 [0 1 2 3 NaN NaN NaN 4 5]; the recording has gaps (1, of 1.5 s in all), which are kept as missing samples",
		},
		"each at its own rate, labels repeated": {
			file{Records: 2, Signals: []signal{ramp[0], {Label: "A", Digital: []int{-7, 8}}}}.Bytes(), "A 3 [0 1 2 3 4 5]; A 1 [-7 8]",
		},
		"inverted range": {
			file{Records: 1, Signals: []signal{{Range: [4]string{"10", "-10", "0", "100"}, Digital: []int{0, 25, 100}}}}.Bytes(), " 3 [10 5 -10]",
		},
		"minimum = maximum": {
			file{Records: 1, Signals: []signal{{Range: [4]string{"5", "5", "0", "1"}, Digital: []int{0}}, {Range: [4]string{"0", "1", "2", "2"}, Digital: []int{0}}, ramp[0]}}.Bytes(),
			"its physical range 5 to 5 and digital range 0 to 1 give no scale; its physical range 0 to 1 and digital range 2 to 2 give no scale; A 6 [0 1 2 3 4 5]",
		},
		"Latin-1 and a decimal comma": {
			file{Records: 1, Duration: "0,5", Signals: []signal{{Label: "D\xe9bit", Unit: "\xb5V", Digital: []int{1}}}, Notes: []string{"+0||\n+0|\xe9veil|"}}.Bytes(),
			"DébitµV 2 [1]; 0+0 éveil",
		},
		"BDF": {file{BDF: true, Records: 1, Signals: []signal{{Digital: []int{-1, 100000, -100000}}}}.Bytes(), " 3 [-1 100000 -100000]"},
	} {
		if got := describe(t, test.data); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, test.want)
		}
	}
}

func TestWideRecordsAreSkippedThrough(t *testing.T) {
	wide := signal{Digital: make([]int, 3*5000)}
	testenv.WantText(t, describe(t, file{Records: 3, Signals: []signal{wide, ramp[0], wide}}.Bytes()), "; A 2 [0 1 2 3 4 5]; ")
}

func TestOddDates(t *testing.T) {
	for header, want := range map[[3]string]string{
		{"", "24.04.89", "16.13.00"}:                          "1989-04-24 16:13:00 true",
		{"", "01.02.84", "00.00.00"}:                          "2084-02-01 00:00:00 true",
		{"Startdate 01-FEB-1984 X", "01.02.84", "00.00.00"}:   "1984-02-01 00:00:00 true",
		{"Startdate 01-FEB-2090 X", "01.02.yy", "01.00.00"}:   "2090-02-01 01:00:00 true",
		{"", "1/2/03", " 4:05:06"}:                            "2003-02-01 04:05:06 true",
		{"Startdate X", "01.01.85", "22.30.00"}:               "1985-01-01 22:30:00 false",
		{"", "31.02.00", "22.30.00"}:                          "1985-01-01 22:30:00 false",
		{"Startdate X", "01.01.85", "00.00.00"}:               "0001-01-01 00:00:00 false",
		{"Startdate 01-FEB-2003 X X", "00.00.00", "xx.xx.xx"}: "0001-01-01 00:00:00 false",
	} {
		f, err := open(file{Recording: header[0], Date: header[1], Time: header[2], Records: 1, Signals: ramp}.Bytes())
		testenv.Must(t, err)
		if got := fmt.Sprint(f.Start.Format("2006-01-02 15:04:05 "), f.Dated); got != want {
			t.Errorf("%q: got %s", header, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	whole := file{Records: 3, Signals: ramp}.Bytes()
	patched := func(at int, text string) []byte { return slices.Concat(whole[:at], []byte(text), whole[at+len(text):]) }
	gapped := func(second string) []byte {
		return file{Records: 2, Reserved: "EDF+D", Signals: ramp, Notes: []string{"+0||", second}}.Bytes()
	}
	for want, data := range map[string][]byte{
		"truncated at byte 100":        whole[:100],
		"truncated at byte 300":        whole[:300],
		"before the end of the first":  whole[:513],
		"does not start as EDF":        patched(0, "RIFF"),
		"from 1 to 4096":               patched(252, "9999"),
		"over 64 MiB":                  patched(472, "60000000"),
		"over the limit of 31 days":    gapped("+2678400||"),
		"0.5 s before the one ahead":   gapped("+0.5||"),
		"does not say when it starts":  gapped("+5|text|"),
		"no annotation signal to say":  patched(192, "EDF+D"),
		`"-1" as the duration of a re`: patched(244, "-1"),
	} {
		_, err := open(data)
		testenv.WantError(t, err, want)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(file{Records: 3, Reserved: "EDF+D", Signals: ramp, Notes: []string{"+0.5||", "+1.5||\n+2~1|W|", "+4||"}}.Bytes())
	f.Add(file{BDF: true, Records: 2, Signals: ramp}.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		f, err := open(data)
		if err != nil {
			return
		}
		_, _ = f.Annotations()
		for i := range f.Signals {
			_ = f.Scan(i, func(first int, samples []float64) {
				if first < 0 || first+len(samples) > f.Length(i) || slices.ContainsFunc(samples, math.IsNaN) {
					t.Errorf("samples %d to %d in a signal of %d, or NaN among them", first, first+len(samples), f.Length(i))
				}
			})
		}
	})
}
