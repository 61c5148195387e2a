package datasets_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/datasets/wfdb"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// threeEpochs is a cgmh file whose heart rate counts up from 100.
func threeEpochs() string {
	var text strings.Builder
	for row := range 120 {
		fmt.Fprintf(&text, "%d,%d,%d\n", 100+row, 220+row, 340+row)
	}
	return text.String() + "11.0,12.0,16.0\n"
}

func gzipped(t *testing.T, text string) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(text))
	testenv.Must(t, errors.Join(err, writer.Close()))
	return packed.Bytes()
}

// readAll reads the first recording in a folder.
func readAll(t *testing.T, preset, dir string) (*datasets.Recording, datasets.Hypnogram, error) {
	listing, err := datasets.Dataset{Preset: preset, Path: dir}.Scan(t.Context())
	if err != nil {
		return nil, nil, err
	}
	recording, signalsErr := listing.Found[0].Source.Signals()
	stages, stagesErr := listing.Found[0].Source.Stages()
	return recording, stages, errors.Join(signalsErr, stagesErr)
}

func TestCGMHColumnsAreEpochs(t *testing.T) {
	dir := t.TempDir()
	testenv.Write(t, filepath.Join(dir, "1.csv"), threeEpochs())
	recording, stages, err := readAll(t, "cgmh", dir)
	testenv.Must(t, err)
	if !slices.Equal(stages, datasets.Hypnogram{datasets.Wake, datasets.REM, datasets.N4}) || recording.Epochs != 3 {
		t.Errorf("got %v for %d epochs", stages, recording.Epochs)
	}
	for i := range 360 {
		if rate := recording.HeartRate.Samples[i]; rate != float64(100+i) {
			t.Fatalf("sample %d is %v", i, rate)
		}
	}
}

func TestScanListsEachRecordingOnce(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"10.csv", "2.CSV", "3.csv", "._2.csv", "notes.txt"} {
		testenv.Write(t, filepath.Join(dir, name), threeEpochs())
	}
	testenv.Write(t, filepath.Join(dir, "007.csv.gz"), gzipped(t, threeEpochs()))
	testenv.Write(t, filepath.Join(dir, "10.csv.gz"), gzipped(t, threeEpochs()))
	dataset := datasets.Dataset{Preset: "cgmh", Path: dir, Exclude: []string{"3"}}
	listing, err := dataset.Scan(t.Context())
	testenv.Must(t, err)
	var names []string
	for _, found := range listing.Found {
		names = append(names, found.Name)
		if got, want := found.Source.Files[0].Content, listing.Found[0].Source.Files[0].Content; got != want {
			t.Errorf("packing changed the content digest of %s", found.Name)
		}
	}
	if got := fmt.Sprint(names, listing.Skipped); got != "[2 007 10] [{3 excluded in the spec}]" {
		t.Errorf("got %s", got)
	}

	testenv.Write(t, filepath.Join(dir, "10.csv"), "other")
	_, err = dataset.Scan(t.Context())
	testenv.WantError(t, err, "10.csv.gz", "differ")
}

func TestEveryTruncationIsRefusedOrHarmless(t *testing.T) {
	whole := threeEpochs()
	for name, content := range map[string][]byte{"1.csv": []byte(whole[:len(whole)-len(".0\n")]), "1.csv.gz": gzipped(t, whole)} {
		dir := t.TempDir()
		for cut := range content {
			path := testenv.Write(t, filepath.Join(dir, name), content[:cut])
			_, _, err := readAll(t, "cgmh", dir)
			testenv.WantError(t, err, path+": ", "restore or correct the file")
		}
	}
}

func TestCGMHMistakesNameThePlace(t *testing.T) {
	for _, test := range [][3]string{
		{"12.0", "2", "line 121, column 2: 2 is no stage"},
		{"221", "-1", "line 2, column 2: -1 is no heart rate"},
		{"100", "0,1,2\n100", "line 122 is one row too many"},
	} {
		path := testenv.Write(t, filepath.Join(t.TempDir(), "1.csv"), strings.Replace(threeEpochs(), test[0], test[1], 1))
		_, err := datasets.ReadFile(path, "")
		testenv.WantError(t, err, path, test[2])
	}
}

func TestFileChangedAfterTheScanIsRefused(t *testing.T) {
	path := testenv.Write(t, filepath.Join(t.TempDir(), "1.csv"), threeEpochs())
	listing, err := datasets.Dataset{Preset: "cgmh", Path: filepath.Dir(path)}.Scan(t.Context())
	testenv.Must(t, err)
	testenv.Write(t, path, strings.Replace(threeEpochs(), "100", "99", 1))
	_, err = listing.Found[0].Source.Signals()
	testenv.WantError(t, err, path, "changed while the run was under way")
}

func writeRecord(t *testing.T, night simulate.Night) (dir string) {
	dir = t.TempDir()
	for _, file := range night.Files("slp1") {
		testenv.Write(t, filepath.Join(dir, file.Name), file.Content)
	}
	return dir
}

func TestSlpdbAlignsStagesByTime(t *testing.T) {
	dir := writeRecord(t, simulate.Young.Night(1, 10))
	note := func(time float64, text string) wfdb.Annotation {
		return wfdb.Annotation{Time: time, Code: wfdb.Comment, Note: text}
	}
	write := func(notes ...wfdb.Annotation) {
		testenv.Write(t, filepath.Join(dir, "slp1.st"), wfdb.FormatAnnotations(notes, 1000))
	}
	write(note(60, "W"), note(90, "2 OA LA\x00"), note(150, "MT"))
	_, stages, err := readAll(t, "slpdb", dir)
	if got := fmt.Sprint(stages); got != "[unscored unscored W N2 unscored movement]" {
		t.Errorf("got %s, %v", got, err)
	}

	for want, bad := range map[string]wfdb.Annotation{
		"starts with no stage": note(30, "5"), "does not start a 30 s epoch": note(45, "W"), "both W and REM": note(0, "R"),
	} {
		write(note(0, "W"), bad)
		_, _, err = readAll(t, "slpdb", dir)
		testenv.WantError(t, err, "slp1.st", want)
	}

	testenv.Must(t, os.Remove(filepath.Join(dir, "slp1.st")))
	_, _, err = readAll(t, "slpdb", dir)
	testenv.WantError(t, err, "slp1.st: the file is missing")
	if _, err := datasets.ReadFile(filepath.Join(dir, "slp1.ecg"), ""); err != nil {
		t.Errorf("signals should not need stages: %v", err)
	}
}

func TestSimulatedNightReadsBack(t *testing.T) {
	night := simulate.Apnoea.Night(1, 300)
	recording, stages, err := readAll(t, "slpdb", writeRecord(t, night))
	testenv.Must(t, err)
	withinHalfASample := func(a, b float64) bool { return max(a-b, b-a) < 0.000501 }
	if recording.Epochs != 300 || !slices.Equal(stages, night.Stages) || !slices.EqualFunc(recording.Beats, night.Beats, withinHalfASample) {
		t.Error("the night differs")
	}
}
