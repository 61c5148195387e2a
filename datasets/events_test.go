package datasets_test

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

func readEvents(t *testing.T, name string, content []byte) ([]datasets.Event, error) {
	dir, reader := t.TempDir(), datasets.NewReader(nil)
	testenv.Write(t, filepath.Join(dir, "1.edf"), testfiles.EDF{Time: "23.59.50", Records: 100, Signals: []testfiles.Signal{{Label: "EEG", Digital: testfiles.Count(100)}}}.Bytes())
	testenv.Write(t, filepath.Join(dir, "1.csv"), "onset,duration,stage\n10,90,N2\n")
	testenv.Write(t, filepath.Join(dir, "1"+name), content)
	listing, err := reader.Scan(t.Context(), datasets.Dataset{
		Origin: datasets.Origin{Path: dir}, Layout: datasets.Layout{Signals: "{subject}.edf", Stages: "{subject}.csv", Events: "{subject}" + name},
	})
	testenv.Must(t, err)
	if found := listing.Recordings; len(found) != 1 || found[0].Err != nil {
		return nil, found[0].Err
	}
	return reader.Events(t.Context(), listing.Recordings[0].Source.ForStages())
}

func TestEventsInEveryFormLieOnTheEpochs(t *testing.T) {
	for name, content := range map[string]string{
		"-marks.csv":   "\uFEFFonset,duration,event\r\n40,1,K-complex\r\n10,30,N2\r\n12.5,0.5,K-complex\r\n50,3,arousal\r\n",
		"-german.csv":  "Start (ms);End (ms);Type\n12500;13000;k complex\n40000;41000;k complex\n",
		"-clock.tsv":   "time\tduration\n00:00:02.5\t0.5\n00:00:30\t1\n",
		"-dreams.txt":  "[vis1_Kcomplexes/CZ-A1]\n   12.5000\t    0.5000\n   40.0000\t    1.0000\n",
		"-numbers.txt": "12.5 0.5\n40 1\n",
		"-notes.edf": string(testfiles.EDF{Time: "23.59.55", Records: 1, Notes: []string{
			"+0||\n+5~30|Sleep stage 2|\n+7.5~0.5|K-complex@@C3|\n+7.5~0.5|K-complex@@C4|\n+35~1|K-complex|\n+50|Lights on|",
		}}.Bytes()),
	} {
		events, err := readEvents(t, name, []byte(content))
		var got []datasets.Span
		for _, event := range events {
			if event.Is([]string{"k-complex"}) {
				got = append(got, event.Span)
			}
		}
		if want := []datasets.Span{{Onset: 2.5, Duration: 0.5}, {Onset: 30, Duration: 1}}; err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: %v, %v", name, events, err)
		}
	}
	for _, empty := range []string{"onset,duration,event\n", "[vis1_Spindles/C3-A1]\n"} {
		if events, err := readEvents(t, "-none.txt", []byte(empty)); err != nil || len(events) > 0 {
			t.Errorf("%q: %v, %v", empty, events, err)
		}
	}
	for content, phrase := range map[string]string{
		"onset,duration\n1,2\nx,2\n": "line 3, column 1", "onset,duration\n1,-2\n": "line 2: an onset of 1 s with a duration of -2 s", "onset,duration,what\n1,2,spindle\n": `if "what" holds the labels`,
		"a,b\n1,2\n": "as onset,duration,event would",
	} {
		_, err := readEvents(t, "-bad.csv", []byte(content))
		testenv.WantError(t, err, "1-bad.csv", phrase)
	}
}

func TestDreamsSpindlesPreset(t *testing.T) {
	listing, err := datasets.NewReader(nil).Scan(t.Context(), datasets.Dataset{Preset: "dreams-spindles", Origin: datasets.Origin{Path: testenv.Data(t, "dreams", "spindles")}})
	testenv.Must(t, err)
	var marks []int
	for _, found := range listing.Recordings {
		if marks = append(marks, found.Events["Spindles"]); !found.Usable() || found.Epochs() != 90 || found.Source.Marking.Until != 1000 {
			t.Errorf("%+v", found)
		}
	}
	if want := []int{52, 60, 5, 44, 56, 72, 18, 48}; !slices.Equal(marks, want) { // the files' lines, less their titles
		t.Error(marks)
	}
}
