package datasets_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/edf"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

// MNE resamples all that it reads to one rate, so a file of several is read a channel at a time.
const dumpWithMNE = `
import sys, mne
mne.set_log_level("ERROR")
for number, path in enumerate(sys.argv[2:]):
    read = mne.io.read_raw_bdf if path.endswith(".bdf") else mne.io.read_raw_edf
    if int(open(path, "rb").read(256)[252:]) == 1:
        continue  # annotations alone
    whole = read(path, stim_channel=None)
    for i, name in enumerate(whole.ch_names):
        mixed = len(set(whole._raw_extras[0]["n_samps"][whole._raw_extras[0]["sel"]])) > 1
        values = read(path, stim_channel=None, include=[name]).get_data() if mixed else whole.get_data(picks=[i])
        values.astype("<f8").tofile(f"{sys.argv[1]}/{number}-{i}")
`

func TestEDFValuesEqualMNEs(t *testing.T) {
	paths, err := filepath.Glob(testenv.Data(t, "formats", "edf", "*", "*.[eb]df"))
	testenv.Must(t, err)
	dir := t.TempDir()
	if output, err := exec.Command(testenv.Python(t, "mne", "python3-mne"), append([]string{"-c", dumpWithMNE, dir}, paths...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	channels, samples := 0, 0
	for number, path := range paths {
		data := testenv.Read(t, path)
		file, err := edf.Open(bytes.NewReader(data), int64(len(data)))
		testenv.Must(t, err)
		for i, signal := range file.Signals {
			theirs := testenv.Read(t, filepath.Join(dir, fmt.Sprint(number, "-", i)))
			volts := map[string]float64{"uV": 1e-6, "mV": 1e-3}[signal.Unit]
			if volts == 0 {
				volts = 1
			}
			// MNE joins the records of EDF+D, so the runs are compared without their gaps.
			testenv.Must(t, file.Scan(i, func(_ int, run []float64) {
				for _, got := range run {
					want := math.Float64frombits(binary.LittleEndian.Uint64(theirs)) / volts
					if theirs, samples = theirs[8:], samples+1; math.Abs(got-want) > 1e-9*max(math.Abs(want), 1) {
						t.Fatalf("%s, %s: %v, but MNE has %v", path, signal.Label, got, want)
					}
				}
			}))
			if channels++; len(theirs) > 0 {
				t.Errorf("%s, %s: MNE has %d samples more", path, signal.Label, len(theirs)/8)
			}
		}
	}
	t.Logf("%d samples agree in %d channels of %d files", samples, channels, len(paths))
}

const timeMNE = `
import sys, time, mne
mne.set_log_level("ERROR")
times = []
for _ in range(3):
    start = time.perf_counter()
    mne.io.read_raw_edf(sys.argv[1], include=["C7"]).get_data()
    times.append(time.perf_counter() - start)
print(min(times))
`

// BenchmarkBesideMNE reads one of 32 channels at 512 Hz from an EDF file of 1 GB
// in the page cache. MNE's time is its best of three, without its import.
func BenchmarkBesideMNE(b *testing.B) {
	const records = 30_600
	python, one := testenv.Python(b, "mne", "python3-mne"), testfiles.EDF{Records: 1, Declared: fmt.Sprint(records)}
	for i := range 32 {
		one.Signals = append(one.Signals, testfiles.Signal{Label: fmt.Sprint("C", i), Unit: "uV", Digital: testfiles.Count(512)})
	}
	data := one.Bytes()
	path := testenv.Write(b, filepath.Join(b.TempDir(), "large.edf"), data)
	file, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
	testenv.Must(b, err)
	for range records - 1 {
		_, err := file.Write(data[33*256:])
		testenv.Must(b, err)
	}
	testenv.Must(b, file.Sync())
	testenv.Must(b, file.Close())
	output, err := exec.Command(python, "-c", timeMNE, path).Output()
	testenv.Must(b, err)
	theirs, err := strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
	testenv.Must(b, err)

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for b.Loop() {
		_, _, err := reader.Load(b.Context(), datasets.Single{Path: path}, []datasets.Need{{datasets.EEG}}, []string{"C7"})
		testenv.Must(b, err)
	}
	runtime.ReadMemStats(&after)
	b.ReportMetric(theirs, "mne-s")
	b.ReportMetric(theirs/(b.Elapsed().Seconds()/float64(b.N)), "times-faster")
	b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/(8*512*records), "allocated/channel")
}
