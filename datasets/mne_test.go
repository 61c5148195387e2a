package datasets_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"time"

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

// BenchmarkBesideMNE reads one channel of an EDF file of 1 GB in the page
// cache. Both sides get their best of several reads into fresh memory, and MNE's
// import is not counted.
func BenchmarkBesideMNE(b *testing.B) {
	for _, shape := range []struct{ channels, perRecord int }{{32, 512}, {64, 256}, {16, 7680}, {8, 256}} {
		b.Run(fmt.Sprintf("%dx%d", shape.channels, shape.perRecord), func(b *testing.B) {
			python := testenv.Python(b, "mne", "python3-mne")
			path, samples := writeGigabyte(b, shape.channels, shape.perRecord)
			output, err := exec.Command(python, "-c", timeMNE, path).Output()
			testenv.Must(b, err)
			theirs, err := strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
			testenv.Must(b, err)

			ours := math.Inf(1)
			var before, after runtime.MemStats
			for b.Loop() {
				debug.FreeOSMemory()
				runtime.ReadMemStats(&before)
				start := time.Now()
				_, err := reader.Load(b.Context(), datasets.Single{Path: path}, []datasets.Need{{datasets.EEG}}, []string{"C7"})
				ours = min(ours, time.Since(start).Seconds())
				testenv.Must(b, err)
				runtime.ReadMemStats(&after)
			}
			testenv.ReportRace(b, time.Duration(ours*1e9), time.Duration(theirs*1e9))
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(8*samples), "allocated/channel")
		})
	}
}

func writeGigabyte(b *testing.B, channels, perRecord int) (path string, samples int) {
	records := 1e9/(2*channels*perRecord) + 1
	one := testfiles.EDF{Records: 1, Declared: fmt.Sprint(records)}
	for i := range channels {
		one.Signals = append(one.Signals, testfiles.Signal{Label: fmt.Sprint("C", i), Unit: "uV", Digital: testfiles.Count(perRecord)})
	}
	data := one.Bytes()
	path = testenv.Write(b, filepath.Join(b.TempDir(), "large.edf"), data)
	file, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
	testenv.Must(b, err)
	buffered := bufio.NewWriterSize(file, 1<<20)
	for range records - 1 {
		_, _ = buffered.Write(data[(channels+1)*256:]) // Flush reports a failure
	}
	testenv.Must(b, errors.Join(buffered.Flush(), file.Sync(), file.Close()))
	return path, records * perRecord
}
