package datasets_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

// threeEpochs is a cgmh file whose heart rate counts up from 100.
func threeEpochs() string {
	var text strings.Builder
	for row := range 120 {
		fmt.Fprintf(&text, "%d,%d,%d\n", 100+row, 220+row, 340+row)
	}
	return text.String() + "11.0,12.0,16.0\n"
}

func TestCGMHColumnsAreEpochs(t *testing.T) {
	recording, stages := read(t, mustScan(t, tree{"1.csv": threeEpochs()}.write(t), "preset: cgmh")[0], datasets.HeartRate)
	if !slices.Equal(stages, datasets.Hypnogram{datasets.Wake, datasets.REM, datasets.N4}) || recording.Epochs != 3 {
		t.Errorf("got %v for %d epochs", stages, recording.Epochs)
	}
	for i := range 360 {
		if rate := recording.Signals[0].Samples[i]; rate != float64(100+i) {
			t.Fatalf("sample %d is %v", i, rate)
		}
	}
}

func TestEveryTruncationOfCGMHIsRefused(t *testing.T) {
	whole := threeEpochs()
	for name, content := range map[string]string{"1.csv": whole[:len(whole)-len(".0\n")], "1.csv.gz": gzipped(t, whole)} {
		dir := t.TempDir()
		for cut := range len(content) {
			path := testenv.Write(t, filepath.Join(dir, name), content[:cut])
			_, err := scan(t, dir, "preset: cgmh")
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
		_, err := scan(t, tree{"1.csv": strings.Replace(threeEpochs(), test[0], test[1], 1)}.write(t), "preset: cgmh")
		testenv.WantError(t, err, "1.csv: "+test[2])
	}
}

func TestSlpdbReadsASimulatedNightAndNeedsItWhole(t *testing.T) {
	night, files := simulate.Apnoea.Night(1, 300), tree{"README.st": "stages"}
	for _, file := range night.Files("slp1a") {
		files[file.Name] = string(file.Content)
	}
	found := mustScan(t, files.write(t), "preset: slpdb")
	recording, stages := read(t, found[0], datasets.Beats)
	withinHalfASample := func(a, b float64) bool { return max(a-b, b-a) < 0.000501 }
	if roster(found) != "slp1a:slp1" || recording.Epochs != 300 || !slices.Equal(stages, night.Stages) || !slices.EqualFunc(recording.Beats, night.Beats, withinHalfASample) {
		t.Error("the night differs")
	}
	for _, name := range []string{"slp1a.hea", "slp1a.ecg", "slp1a.st"} {
		dir := files.write(t)
		testenv.Must(t, os.Remove(filepath.Join(dir, name)))
		_, err := scan(t, dir, "preset: slpdb")
		testenv.WantError(t, err, name+": the file is missing")
	}
}

func labelled(patient string, labels ...string) string {
	file := testfiles.EDF{Patient: patient, Records: 300}
	for _, label := range labels {
		file.Signals = append(file.Signals, testfiles.Signal{Label: label, Digital: make([]int, 300)})
	}
	return string(file.Bytes())
}

func TestPresetsReadTheirLayouts(t *testing.T) {
	sleepEDF := labelled("X F X Female_33yr", "EEG Fpz-Cz", "EEG Pz-Oz")
	hypnogram := string(testfiles.EDF{Records: 1, Duration: "0", Notes: []string{"+0||\n+30~30|Sleep stage 4|\n+60~30|Movement time|\n+90~30|Sleep stage ?|"}}.Bytes())
	root := tree{
		"sleep-cassette/SC4001E0-PSG.edf": sleepEDF, "sleep-cassette/SC4001EC-Hypnogram.edf": hypnogram,
		"sleep-cassette/SC4002E0-PSG.edf": sleepEDF, "sleep-cassette/SC4002EJ-Hypnogram.edf": hypnogram,
		"sleep-cassette/SC4201G0-PSG.edf": sleepEDF, "sleep-cassette/SC4201GC-Hypnogram.edf": hypnogram,
		"sleep-telemetry/ST7021J0-PSG.edf": sleepEDF, "sleep-telemetry/ST7021JM-Hypnogram.edf": hypnogram,
		"sleep-telemetry/ST7022J0-PSG.edf": sleepEDF, "sleep-telemetry/ST7022JM-Hypnogram.edf": hypnogram,
		"ucd/ucddb002.rec": labelled("", "C3A2", "ECG"), "ucd/ucddb002_stage.txt": "0\n1\n2\n5\n8\n", "ucd/ucddb002_lifecard.edf": "",
		"aasm/subject1.edf": labelled("", "CZ-A1"), "aasm/HypnogramR&K_subject1.txt": "",
		"aasm/HypnogramAASM_subject1.txt": "[Hypnogram]\n" + strings.Repeat("5\n", 6) + strings.Repeat("0\n", 6) + strings.Repeat("1\n", 6),
		"rk/subject1.edf":                 labelled("", "C3-A1"), "rk/HypnogramR&K_subject1.txt": "[Hypnogram]\n" + strings.Repeat("0\n", 6),
	}.write(t)
	for _, test := range [][3]string{
		{"", "preset: sleep-edf-sc, filter: {subjects: 0..19}", "SC4001:00 SC4002:00 SC4201:20(not in filter.subjects) map[age:33 night:1 sex:female] [unscored N4 movement unscored]"},
		{"sleep-cassette", "preset: sleep-edf-sc, filter: {where: {age: 30.., night: 1}}", "SC4001:00 SC4002:00(night is not 1) SC4201:20 map[age:33 night:1 sex:female] [unscored N4 movement unscored]"},
		{"", "preset: sleep-edf-st, filter: {where: {drug: temazepam}}", "ST7021:02 ST7022:02(drug is not temazepam) map[age:33 drug:temazepam night:1 sex:female] [unscored N4 movement unscored]"},
		{"ucd", "preset: ucddb", "ucddb002:ucddb002 map[] [W REM N1 N4 unscored]"},
		{"aasm", "preset: dreams-subjects", "1:1 map[] [W unscored N3]"},
		{"rk", "preset: dreams-subjects", "1:1 map[] [N4]"},
	} {
		found := mustScan(t, filepath.Join(root, test[0]), test[1])
		_, stages := read(t, found[0], datasets.EEG)
		if got := fmt.Sprint(roster(found), " ", found[0].Attributes, stages); got != test[2] {
			t.Errorf("%s:\n got %s\nwant %s", test[1], got, test[2])
		}
	}
}
