package datasets_test

import (
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

func TestRealTotals(t *testing.T) {
	type totals struct{ recordings, subjects, w, n1, n2, n3, n4, rem, movement int }
	for _, test := range []struct {
		folder, preset string
		want           totals
	}{
		{"slpdb", "slpdb", totals{18, 16, 3115, 1815, 3887, 483, 181, 700, 16}},
		{"ucddb", "ucddb", totals{25, 25, 4707, 3403, 6985, 673, 1990, 3016, 0}},
	} {
		var got totals
		subjects := map[string]bool{}
		for _, found := range mustScan(t, testenv.Data(t, test.folder), "preset: "+test.preset) {
			s := found.Stages
			subjects[found.Subject] = true
			got = totals{
				got.recordings + 1, len(subjects), got.w + s[datasets.Wake], got.n1 + s[datasets.N1], got.n2 + s[datasets.N2],
				got.n3 + s[datasets.N3], got.n4 + s[datasets.N4], got.rem + s[datasets.REM], got.movement + s[datasets.Movement],
			}
		}
		if got != test.want {
			t.Errorf("%s: got %+v, want %+v", test.folder, got, test.want)
		}
	}
}

func TestRealEpochsAndBeats(t *testing.T) {
	for folder, want := range map[string]int{"Training": 67188, "Validation": 20490} {
		for _, found := range mustScan(t, testenv.Data(t, "cgmh", folder), "preset: cgmh") {
			want -= found.Stages.Scored()
		}
		if want != 0 {
			t.Errorf("%s lacks %d epochs", folder, want)
		}
	}
	beats := 0
	for _, found := range mustScan(t, testenv.Data(t, "slpdb"), "preset: slpdb") {
		recording, _ := read(t, found, datasets.Beats)
		beats += len(recording.Beats)
	}
	if beats != 368362 {
		t.Errorf("slpdb has %d beats", beats)
	}
}

func TestRealSleepEDFHypnograms(t *testing.T) {
	// The files' own durations, summed without any of the reader.
	duration := regexp.MustCompile("\x15(\\d+)\x14(?:Sleep stage )?([W1234RM])")
	stages := map[string]datasets.Stage{"W": datasets.Wake, "1": datasets.N1, "2": datasets.N2, "3": datasets.N3, "4": datasets.N4, "R": datasets.REM, "M": datasets.Movement}
	nights := string(testenv.Read(t, testenv.Data(t, "sleep-edfx", "temazepam_records.csv")))
	root, files := testenv.Data(t, "sleep-edfx"), 0
	for _, found := range append(mustScan(t, root, "preset: sleep-edf-sc"), mustScan(t, root, "preset: sleep-edf-st")...) {
		want := datasets.StageCounts{}
		for _, match := range duration.FindAllStringSubmatch(string(testenv.Read(t, filepath.Join(root, found.Source.Files[0].Name))), -1) {
			seconds, _ := strconv.Atoi(match[1])
			want[stages[match[2]]] += seconds / 30
		}
		if delete(found.Stages, datasets.Unscored); !maps.Equal(found.Stages, want) {
			t.Errorf("%s: got %v, want %v", found.Name, found.Stages, want)
		}
		if drug := found.Attributes["drug"]; drug != "" && !regexp.MustCompile(`(?i),`+drug+`,.*`+found.Name).MatchString(nights) {
			t.Errorf("%s is no night on %s", found.Name, drug)
		}
		files++
	}
	if files != 32 {
		t.Errorf("%d hypnograms", files)
	}
}

func TestRealSleepEDFSignals(t *testing.T) {
	dir := tree{
		"SC4001E0-PSG.edf":       string(testenv.Read(t, testenv.Data(t, "formats", "edf", "edfio", "short_psg.edf"))),
		"SC4001EC-Hypnogram.edf": string(testenv.Read(t, testenv.Data(t, "sleep-edfx", "sleep-cassette", "SC4001EC-Hypnogram.edf"))),
	}.write(t)
	found := mustScan(t, dir, "preset: sleep-edf-sc")[0]
	for role, rate := range map[datasets.Role]float64{datasets.EEG: 100, datasets.SecondEEG: 100, datasets.EOG: 100, datasets.EMG: 1, datasets.Airflow: 1} {
		if recording, _ := read(t, found, role); recording.Epochs != 10 || recording.Signals[0].Rate != rate || found.Attributes["age"] != "33" {
			t.Errorf("%s: %d epochs at %v Hz, with %v", role, recording.Epochs, recording.Signals[0].Rate, found.Attributes)
		}
	}
}

func TestEveryRealFormatReads(t *testing.T) {
	files := 0
	testenv.Must(t, filepath.WalkDir(testenv.Data(t, "formats"), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasPrefix(entry.Name(), "LICENSE") {
			return err
		}
		files++
		if _, err := reader.Inspect(t.Context(), datasets.Single{Path: path}); err != nil {
			t.Error(err)
		}
		return nil
	}))
	t.Logf("%d files", files)
}
