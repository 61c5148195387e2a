package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/s3test"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/internal/testfiles"
)

// ecgLab writes simulated ECGs of 40 minutes into the folder nights, with stages as numbers.
func ecgLab(t *testing.T) *fixture.Lab {
	const epochs = 80
	lab := fixture.NewLab(t)
	for seed, name := range []string{"007/n1", "007/n2", "008/n1", "009/n1"} {
		night := simulate.Young.Night(uint64(seed), epochs)
		testenv.Write(t, lab.Path("nights/"+name+".edf"), testfiles.ECGFile(night.Beats, 30*epochs).Bytes())
		stages := "onset,duration,stage\n"
		for epoch, stage := range night.Stages {
			stages += fmt.Sprintf("%d,30,%d\n", 30*epoch, min(stage, 3))
		}
		testenv.Write(t, lab.Path("nights/"+name+".csv"), stages)
	}
	testenv.Write(t, lab.Path("nights/participants.csv"), "subject,age\n007,31\n008,45\n009,62\n")
	return lab
}

// initSpec has init write a spec, and does what it asks of the user.
func initSpec(t *testing.T, lab *fixture.Lab, location string) {
	_, advice := succeed(t, lab.Dir, "init", location)
	testenv.WantText(t, advice, "4 recordings of 3 subjects", "To do: fill in stage_codes")
	text := string(testenv.Read(t, lab.Path("experiment.yaml")))
	testenv.WantText(t, text, `signals: "{subject}/{night}.edf"`, `ecg: ["ECG II"]`, `subjects: "participants.csv"`)
	testenv.Write(t, lab.Path("experiment.yaml"), strings.Replace(text, "{2: STAGE, 3: STAGE}", "{2: W, 3: N2}", 1))
}

func TestFromAFolderOfEDFToATable(t *testing.T) {
	lab := ecgLab(t)
	initSpec(t, lab, "nights")
	testenv.WantText(t, start(t, lab.Dir, "init", "nights").finish(t, exitUsage).stderr.String(), "exists and is kept")

	inspection, _ := succeed(t, lab.Dir, "inspect", "experiment.yaml")
	testenv.WantText(t, squeezed(inspection), "4 of 4 recordings in use, of 3 subjects", "007_n2 007 yes ecg=ECG II age=31, night=n2 40m0s")
	table, _ := succeed(t, lab.Dir, "run", "experiment.yaml")
	testenv.WantText(t, squeezed(table), "Subjects 3\n")
	results, _ := succeed(t, lab.Dir, "results")
	testenv.WantText(t, results, "\nlab,lab,1,1,007,007_n2,78,")

	testenv.Must(t, os.Truncate(lab.Path("nights/008/n1.edf"), 300))
	testenv.Must(t, os.Truncate(lab.Path("nights/009/n1.edf"), 300_000))
	faults := start(t, lab.Dir, "inspect", "experiment.yaml").finish(t, exitFailed).stdout.String()
	testenv.WantText(t, faults, "n1.edf: truncated at byte 300", "warning: 009/n1.edf: the header says 2400 records")
}

func TestInspectAndExtractOneFile(t *testing.T) {
	lab := fixture.NewLab(t)
	testenv.Write(t, lab.Path("x.REC"), testfiles.ECGFile([]float64{1, 2, 2.75}, 4).Bytes())
	output, _ := succeed(t, lab.Dir, "inspect", "x.REC", "--format", "json")
	var inspection struct {
		Channels []struct {
			Label, Unit                   string
			Rate, Samples, Min, Max, Mean float64
		}
	}
	testenv.Must(t, json.Unmarshal([]byte(output), &inspection))
	testenv.WantText(t, fmt.Sprint(inspection), "{[{SpO2 % 1 4 0 3 1.5} {ECG II uV 128 512 ")

	beats, _ := succeed(t, lab.Dir, "extract", "beats", "x.REC")
	var times [3]float64
	if _, err := fmt.Sscanf(beats, "time\n%f\n%f\n%f\n", &times[0], &times[1], &times[2]); err != nil || fmt.Sprintf("%.2f", times) != "[1.00 2.00 2.75]" {
		t.Errorf("got %q", beats)
	}
	testenv.WantText(t, start(t, lab.Dir, "extract", "beats", "x.REC", "--channel", "SpO2").finish(t, exitFailed).stderr.String(), "sampled at 1 Hz")
}

func TestS3GivesWhatAFolderGives(t *testing.T) {
	s3test.Each(t, func(t *testing.T, server *s3test.Server) {
		lab := ecgLab(t)
		// These sort first, which puts the recordings on a later page of the listing.
		for i := range 1010 {
			testenv.Write(t, lab.Path(fmt.Sprintf("nights/000/%d.png", i)), "")
		}
		server.Upload(t, lab.Path("nights"), "data")
		initSpec(t, lab, server.URL("data"))
		run := func(path, store string, flags ...string) (log, results string) {
			_, log = succeed(t, lab.Dir, append([]string{"run", "experiment.yaml", "--set", "datasets.lab.path=" + path, "--store", store}, flags...)...)
			results, _ = succeed(t, lab.Dir, "results", "--epochs", "--store", store)
			return log, results
		}
		_, want := run("nights", "local")
		if _, got := run(server.URL("data"), server.URL("store")); got != want {
			t.Error("the results from S3 differ")
		}

		moved, _ := run(server.URL("data"), "local")
		testenv.WantText(t, moved, "stages 0, features 0, fits 0")

		// A cache too small for any recording still spares them a second download.
		small := []string{"--cache", lab.Path("small"), "--cache-size", "300kB"}
		run(server.URL("data"), "local", small...)
		server.Downloads("")
		if run(server.URL("data"), "local", small...); len(server.Downloads("data")) > 0 {
			t.Error("unchanged objects were downloaded again")
		}

		edf := testenv.Read(t, lab.Path("nights/008/n1.edf"))
		edf[len(edf)-2] ^= 1
		testenv.Write(t, lab.Path("edit/008/n1.edf"), edf)
		server.Upload(t, lab.Path("edit"), "data")
		edited, _ := run(server.URL("data"), "local")
		testenv.WantText(t, edited, "stages 0, features 1, fits 10")
		if downloads := fmt.Sprint(server.Downloads("data")); downloads != "[data/008/n1.edf]" {
			t.Errorf("downloaded %s", downloads)
		}
	})
}
