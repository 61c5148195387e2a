package wfdb_test

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func files(header, data string, more ...string) fstest.MapFS {
	all := fstest.MapFS{"r.hea": {Data: []byte(header)}, "r.dat": {Data: []byte(data)}}
	for pair := range slices.Chunk(more, 2) {
		all[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return all
}

// describe returns each channel's rate and values, or its error, and then the warnings.
func describe(t *testing.T, files fs.FS) string {
	r, err := wfdb.Open(files, "r.hea")
	testenv.Must(t, err)
	var parts []string
	for i, c := range r.Channels {
		values := slices.Repeat([]float64{math.NaN()}, c.Length)
		if err := r.Scan(i, func(first int, samples []float64) { copy(values[first:], samples) }); err != nil {
			parts = append(parts, err.Error())
		} else {
			parts = append(parts, fmt.Sprint(c.Rate, values))
		}
	}
	return strings.Join(append(parts, r.Warnings...), "; ")
}

func TestRecordsByHand(t *testing.T) {
	for name, test := range map[string]struct {
		files fstest.MapFS
		want  string
	}{
		"212, odd count":     {files("r 1 10 3\nr.dat 212 1", "\x01\xf0\xfe\xff\x07"), "10 [1 -2 2047]"},
		"212, no length":     {files("r 1 10\nr.dat 212 1", "\x01\xf0\xfe\xff\x07"), "10 [1 -2 2047]"},
		"8":                  {files("r 2 10 3\nr.dat 8 1 8 0 1000\nr.dat 8 1 8 0 -5", "\x00\x00\x7f\x01\x80\x01"), "10 [1000 1127 999]; 10 [-5 -4 -3]"},
		"16, gain, baseline": {files("r 1 10 3\nr.dat 16 4(-2)/uV", "\x06\x00\x00\x80\xfe\xff"), "10 [2 NaN 0]"},
		"default gain":       {files("r 1 10 1\nr.dat 16 0 12 100", "\x2c\x01"), "10 [1]"},
		"24":                 {files("r 1 10\nr.dat 24 1", "\x00\x00\x01\xff\xff\xff"), "10 [65536 -1]"},
		"32":                 {files("r 1 10\nr.dat 32 1", "\x00\x00\x01\x00\xfe\xff\xff\xff"), "10 [65536 -2]"},
		"61":                 {files("r 1 10\nr.dat 61 1", "\x01\x00\xff\xfe"), "10 [256 -2]"},
		"80":                 {files("r 1 10\nr.dat 80 1", "\x81\x00\x01"), "10 [1 NaN -127]"},
		"160":                {files("r 1 10\nr.dat 160 1", "\x01\x80\xff\x7f"), "10 [1 -1]"},
		"310":                {files("r 1 10\nr.dat 310 1", "\x02\x18\xfe\x0f\x08\x00"), "10 [1 -1 35 4]"},
		"311":                {files("r 1 10\nr.dat 311 1", "\x01\xfc\x3f\x00\x04\x14\x00"), "10 [1 -1 3 4 5]"},
		"byte offset":        {files("r 2 10\nr.dat 80+3 1\nr.dat 80 1", "abc\x81\x82\x83\x84"), "10 [1 3]; 10 [2 4]"},
		"skew":               {files("r 2 10 3\nr.dat 80 1\nr.dat 80:1 1", "\x81\x82\x83\x84\x85\x86"), "10 [1 3 5]; 10 [4 6 NaN]"},
		"two rates":          {files("r 2 10 2\nr.dat 80x2 1\nr.dat 80 1", "\x81\x82\x83\x84\x85\x86"), "20 [1 2 4 5]; 10 [3 6]"},
		"short file": {
			files("r 2 10 5\nr.dat 80 1\nr.dat 80 1", "\x81\x82\x83"),
			"10 [1]; 10 [2]; r.dat holds 1 of the 5 frames that the header gives; those are read",
		},
		"wrong checksum": {files("r 1 10 2\nr.dat 80 1 8 0 1 4 0 II", "\x81\x82"), `10 [1 2]; the checksum of "II" in r.dat is 3, but the header gives 4`},
		"missing file":   {files("r 2 10 1\nr.dat 80 1\ns.dat 80 1", "\x81"), "10 [1]; its file s.dat is missing"},
		"segments with a gap, another gain and another order": {
			files("r/4 2 10 5\nl 0\na 2\n~ 1\nb 2", "\x81\x82\x84\x88",
				"l.hea", "l 2 10 0\n~ 0 1 8 0 0 0 0 I\n~ 0 1 8 0 0 0 0 II",
				"a.hea", "a 1 10 2\nr.dat 80 1 8 0 1 3 0 II",
				"b.hea", "b 2 10 2\nr.dat 80 2 8 0 1 5 0 II\nr.dat 80 1 8 0 2 10 0 I"),
			"10 [NaN NaN NaN 2 8]; 10 [1 2 NaN 0.5 2]",
		},
	} {
		if got := describe(t, test.files); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, test.want)
		}
	}
}

func TestHugeRecordIsRefusedUnread(t *testing.T) {
	testenv.WantText(t, describe(t, files("r/3 1 10\na 1\n~ 200000000\n~ 200000000", "\x81", "a.hea", "a 1 10 1\nr.dat 80")), "over the limit")
}

func TestRealRecordsMatchTheirChecksums(t *testing.T) {
	var channels int
	for _, root := range []string{testenv.Data(t, "formats", "wfdb"), testenv.Data(t, "mitdb")} {
		testenv.Must(t, filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || filepath.Ext(path) != ".hea" {
				return err
			}
			r, err := wfdb.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
			testenv.Must(t, err)
			for i, c := range r.Channels {
				if c.Err == nil {
					channels++
					testenv.Must(t, r.Scan(i, func(int, []float64) {}))
				} else if !strings.Contains(c.Err.Error(), "is missing") && !strings.HasSuffix(path, "layout.hea") {
					t.Errorf("%s: %v", path, c.Err)
				}
			}
			if warnings := fmt.Sprint(r.Warnings); len(r.Warnings) > 0 && !strings.HasPrefix(warnings, "[30 segments") || len(r.Warnings) > 1 {
				t.Errorf("%s: %s", path, warnings)
			}
			return nil
		}))
	}
	if channels < 100 {
		t.Errorf("only %d channels were read", channels)
	}
}

func FuzzRecord(f *testing.F) {
	f.Add("r 2 10 3\nr.dat 212x2:1+1 4(2)/mV 12 0 1 4 0 I\nr.dat 212", "0123456789abcdef", "")
	f.Add("r/2 1 10\na 2\n~ 3", "01234567", "a 1 10 2\nr.dat 310")
	f.Add("r 1 10\nr.dat 516", "fLaC\x80\x00\x00\x22\x00\x10\x00\x10\x00\x00\x00\x00\x00\x00\x00\x00\xa0\xf0\x00\x00\x00\x100123456789abcdef\xff\xf8\x60\x08\x00\x0f", "")
	f.Fuzz(func(t *testing.T, header, data, segment string) {
		r, err := wfdb.Open(files(header, data, "a.hea", segment), "r.hea")
		if err != nil {
			return
		}
		for i, c := range r.Channels {
			_ = r.Scan(i, func(first int, samples []float64) {
				if first < 0 || first+len(samples) > c.Length {
					t.Errorf("samples %d to %d in a channel of %d", first, first+len(samples), c.Length)
				}
			})
		}
	})
}
