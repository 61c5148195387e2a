package wfdb_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestParseHeader(t *testing.T) {
	for text, want := range map[string]string{
		"r 1 250/0.03(94) 1800 23:07:00 19/1/1989\r\nr.dat 212\r\n# note": "250 1800 1989-01-19 23:07:00 true [r.dat]",
		"# first\n\nr 0":                       "250 0 0001-01-01 00:00:00 false []",
		"r/3 5 62.5 9 0:49:0\na 1\n~ 7\nb 1\n": "62.5 9 1985-01-01 00:49:00 false [a.hea b.hea]",
	} {
		h, err := wfdb.ParseHeader([]byte(text))
		if got := fmt.Sprint(h.Rate, h.Frames, " ", h.Start.Format(time.DateTime), " ", h.Dated, h.Files()); got != want {
			t.Errorf("%q: got %s, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"":                       "no record line",
		"r 4 25":                 "0 of 4 signals",
		"#\nr 0 NaN":             `line 2: "NaN" is no sampling rate`,
		"r 0 250 -1":             "no number of samples",
		"<html> not found\n":     "no number of signals",
		"r 1000000":              "from 0 to 4096",
		"r/9999999 1":            "no number of segments",
		"r 1\nr.dat 16 x":        "no gain",
		"r 1\n../r.dat 16":       "leads outside",
		"r 1\n/etc/passwd 16":    "leads outside",
		"r 1\nC:\\r.dat 16":      "leads outside",
		"r/1 1\nx/../../other 5": "leads outside",
	} {
		_, err := wfdb.ParseHeader([]byte(text))
		testenv.WantError(t, err, want)
	}
}

func TestParseAnnotationsByHand(t *testing.T) {
	data := []byte("\x00\x58\x17\xfc## time resolution: 100\x00" + // a comment at 0 with a note of 23 bytes
		"\x32\x04" + // a beat 50 samples on
		"\x01\xf8" + // on channel 1
		"\x00\xec\x01\x00\x02\x00" + // skip 65,538
		"\x0c\x58\x04\xfcW\x00xx" + // a comment 12 on, whose note ends at the NUL
		"\x00\x00")
	got, err := wfdb.ParseAnnotations(data, 250)
	if want := []wfdb.Annotation{{Time: 0.5, Code: wfdb.NormalBeat}, {Time: 656, Code: wfdb.Comment, Note: "W"}}; !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestAnnotationsSurviveARoundTripButNoCut(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		var want []wfdb.Annotation
		sample := 0
		for range 20 {
			sample += rng.IntN(1 << rng.IntN(20))
			want = append(want, wfdb.Annotation{Time: float64(sample) / 128, Code: wfdb.Code(1 + rng.IntN(41)), Note: "4 LA"[:rng.IntN(5)]})
		}
		data := wfdb.FormatAnnotations(want, 128)
		if got, err := wfdb.ParseAnnotations(data, 128); !slices.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
		for cut := range data {
			_, err := wfdb.ParseAnnotations(data[:cut], 128)
			testenv.WantError(t, err, "truncated")
		}
	}
}

func FuzzParseAnnotations(f *testing.F) {
	f.Add(wfdb.FormatAnnotations([]wfdb.Annotation{{Time: 900, Code: wfdb.Comment, Note: "W"}}, 250))
	f.Fuzz(func(t *testing.T, data []byte) {
		if annotations, _ := wfdb.ParseAnnotations(data, 250); len(annotations) > len(data)/2 {
			t.Errorf("%d annotations in %d bytes", len(annotations), len(data))
		}
	})
}
