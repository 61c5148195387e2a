package datasets_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

// load reads one role of a lone file, as text.
func load(t testing.TB, file datasets.Single, content string, role datasets.Role) (string, error) {
	file.Path = testenv.Write(t, filepath.Join(t.TempDir(), file.Path), content)
	night, err := reader.Load(t.Context(), file, []datasets.Need{{role}}, nil)
	recording := night.Recording
	if err != nil {
		return "", err
	}
	if role == datasets.Beats {
		return fmt.Sprintf("%.6g", recording.Beats), nil
	}
	s := recording.Signals[0]
	return fmt.Sprintf("%.6g %s %.6g", s.Rate, s.Unit, s.Samples), nil
}

func TestVoltagesBecomeMicrovolts(t *testing.T) {
	for unit, want := range map[string]string{
		"uV": "µV [2]", "\xb5V": "µV [2]", "\u00b5V": "µV [2]", "\u03bcV": "µV [2]", "UV": "µV [2]", "mV": "µV [2000]", "V": "µV [2e+06]", "cmH2O": "cmH2O [2]",
	} {
		file := testfiles.EDF{Records: 1, Signals: []testfiles.Signal{{Label: "EKG", Unit: unit, Digital: []int{2}}}}
		if got, err := load(t, datasets.Single{Path: "night.EDF"}, string(file.Bytes()), datasets.ECG); got != "1 "+want {
			t.Errorf("%q: got %s, %v", unit, got, err)
		}
	}
}

func TestChoosingAChannel(t *testing.T) {
	var signals []testfiles.Signal
	for i, label := range []string{"EEG", "EEG", "EKG II", "ECG"} {
		signals = append(signals, testfiles.Signal{Label: label, Digital: []int{i}})
	}
	signals[3].Range = [4]string{"1", "1", "0", "1"}
	dir := tree{"1.edf": string(testfiles.EDF{Records: 1, Signals: signals}.Bytes()), "1.txt": "W"}.write(t)
	for labels, want := range map[string]string{
		"[none, ekg-ii]": "[2]",
		"[ECG, EKG II]":  "[2]",
		"EEG#2":          "[1]",
		"EEG":            `2 channels are called "EEG"; choose one as "EEG#1" or "EEG#2"`,
		"ECG":            `the channel "ECG" cannot be read, as its physical range 1 to 1`,
		"[a, b]":         `1.edf: no channel is called "a" or "b"; name one of "EEG#1", "EEG#2", "EKG II", "ECG"`,
	} {
		found := mustScan(t, dir, `signals: "{subject}.edf", stages: "{subject}.txt", channels: {ecg: `+labels+"}")[0]
		if _, err := found.Source.ForSignals([]datasets.Need{{datasets.ECG}}); err != nil {
			testenv.WantError(t, err, want)
		} else if recording, _ := read(t, found, datasets.ECG); fmt.Sprint(recording.Signals[0].Samples) != want {
			t.Errorf("%s: got %v", labels, recording.Signals)
		}
	}
}

func TestSignalsAndBeatsAsText(t *testing.T) {
	type options = datasets.Options
	for _, test := range []struct {
		kind, content string
		options       options
		want          string
	}{
		{"", "time,resp,ECG (mV)\n0,9,1\n0.25,9,2\n0.5,9,3\n", options{}, "4 µV [1000 2000 3000]"},
		{"", "time (ms);ecg\n250;1\n500;2\n750;\n1500;4\n1750;5\n", options{}, "4  [NaN 1 2 NaN NaN NaN 4 5]"},
		{"", "t,ecg\n0,1\n0.003,2\n0.006,3\n0.008,4\n0.011,5\n", options{Rate: 360}, "360  [1 2 3 4 5]"},
		{"", gzipped(t, "[lead]\n0.5\n-1\n"), options{Rate: 200}, "200  [0.5 -1]"},
		{"", "[C3-A1]\n0.5\n-1\n", options{Rate: 200}, `give --channel with one of "C3-A1"`},
		{"", "1.5\n0.5\n", options{}, "sampling rate is unknown"},
		{"", "time,ecg\n0,1\n2,1\n1,1\n", options{}, "line 4: the time is missing, or no later"},
		{"", "time,ecg\n0,1\n0.6,1\n1.2,1\n1.8,1\n2.8,1\n3.8,1\n4.8,1\n", options{}, "line 5: the times are not evenly spaced"},

		{"beats", "0.5\n1.5\n1.5\n2.25\n", options{}, "[0.5 1.5 2.25]"},
		{"beats", "n,R peak (ms)\n1,500\n2,1500\n3,2250\n", options{}, "[0.5 1.5 2.25]"},
		{"beats", "100\n300\n450\n", options{TimeUnit: "samples", Rate: 200}, "[0.5 1.5 2.25]"},
		{"beats", "500\n1500\n2250\n", options{}, "set the dataset's time_unit"},
		{"beats", "0.9\n0.8\n0.9\n", options{}, "line 2: time runs backward"},
		{"intervals", "0.5\n1\n0.75\n", options{}, "[0 0.5 1.5 2.25]"},
		{"intervals", "500\n1000\n750\n", options{}, "[0 0.5 1.5 2.25]"},
		{"intervals", "RR\n0,5\n1\n0,75\n", options{}, "[0 0.5 1.5 2.25]"},
		{"intervals", "0,5\n1,0\n0,75\n", options{}, "two columns, or one with decimal commas"},
		{"intervals", "0.5\nNaN\n0.75\n1\n", options{}, "line 2 has no value"},
	} {
		role := datasets.ECG
		if test.kind != "" {
			role = datasets.Beats
		}
		got, err := load(t, datasets.Single{Path: "x.csv", Kind: test.kind, Options: test.options}, test.content, role)
		if err != nil {
			testenv.WantError(t, err, "x.csv: ", test.want)
		} else if got != test.want {
			t.Errorf("%q: got %s", test.content, got)
		}
	}
}

func TestRoundedTimesGiveTheTrueRate(t *testing.T) {
	text := "time,ecg\n"
	for i := range 3600 {
		text += fmt.Sprintf("%.3f,0\n", float64(i)/360)
	}
	if got, err := load(t, datasets.Single{Path: "x.csv"}, text, datasets.ECG); !strings.HasPrefix(got, "360 ") || strings.Contains(got, "NaN") {
		t.Errorf("got %.20s, %v", got, err)
	}
}

func TestOnlyAChannelsOwnFileIsInItsKey(t *testing.T) {
	digest := func(ecg, other string) string {
		dir := tree{"r.hea": "r 2 1\na.dat 80 1 8 0 0 0 0 ECG\nb.dat 80", "a.dat": ecg, "b.dat": other, "r.txt": "W"}.write(t)
		source, err := mustScan(t, dir, `signals: "{subject}.hea", stages: "{subject}.txt"`)[0].Source.ForSignals([]datasets.Need{{datasets.ECG}})
		testenv.Must(t, err)
		return source.Digest().String()
	}
	if digest("ab", "cd") != digest("ab", "xy") || digest("ab", "cd") == digest("xy", "cd") {
		t.Error("the key follows the wrong file")
	}
}

func TestFileChangedAfterTheScanIsRefused(t *testing.T) {
	for _, size := range []int{1 << 10, 5 << 20} { // read whole, and in place
		dir := tree{"r.hea": "r 1 100\nr.dat 80 1 8 0 0 0 0 ECG", "r.dat": strings.Repeat("a", size), "r.txt": "W"}.write(t)
		found := mustScan(t, dir, `signals: "{subject}.dat", stages: "{subject}.txt"`)[0]
		path := filepath.Join(dir, "r.dat")
		before, err := os.Stat(path)
		testenv.Must(t, err)
		testenv.Write(t, path, strings.Repeat("b", size))
		testenv.Must(t, os.Chtimes(path, before.ModTime(), before.ModTime()))
		_, err = reader.Signals(t.Context(), found.Source)
		testenv.WantError(t, err, path, "changed while the run was under way")
	}
}

func TestGzipBombIsRefused(t *testing.T) {
	// Members may follow each other in one stream.
	_, err := load(t, datasets.Single{Path: "x.csv.gz"}, strings.Repeat(gzipped(t, strings.Repeat("0", 16<<20)), 65), datasets.ECG)
	testenv.WantError(t, err, "x.csv.gz: it unpacks to over 1024 MiB")
}

// FuzzInspect reaches every reader of text, through each kind of file.
func FuzzInspect(f *testing.F) {
	for kind, seed := range []string{
		"time,ecg (mV)\n0,1\n0.5,2\n2,3\n", "0.5\n1.5\n2.25\n", "RR\n500\n1000\n750\n", "onset;duration;stage\n30;30;W\n72,5;60;N2\n",
		"time,stage\n23:58:30,W\n00:00:00,N2\n", "epoch,stage\n2,W\n3,N1\n", "[x]\nW\nN1\n", annotations("", "+30~30|W|"),
		"<a><EpochLength>30</EpochLength><SleepStages><SleepStage>2</SleepStage></SleepStages></a>",
		"<a><ScoredEvents><ScoredEvent><EventConcept>Wake|0</EventConcept><Start>0</Start></ScoredEvent></ScoredEvents></a>",
	} {
		f.Add([]byte(seed), uint8(min(kind, 3)))
	}
	path := filepath.Join(f.TempDir(), "file")
	f.Fuzz(func(t *testing.T, content []byte, kind uint8) {
		testenv.Write(t, path, content)
		file := datasets.Single{Path: path, Kind: []string{"signals", "beats", "intervals", "stages", ""}[kind%5]}
		if _, err := reader.Inspect(t.Context(), file); err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
