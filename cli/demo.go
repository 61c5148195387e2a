package cli

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/atomicfile"
	"github.com/spf13/cobra"
)

//go:embed demos
var demoSpecs embed.FS

const (
	demoNights = 6
	demoEpochs = 720
)

// demoCohort is a folder of simulated nights.
type demoCohort struct {
	name  string
	night func(record string, n uint64) []simulate.File
}

func heartCohort(name string, cohort simulate.Cohort, seed uint64) demoCohort {
	return demoCohort{name, func(record string, n uint64) []simulate.File { return cohort.Night(seed+n, demoEpochs).Files(record) }}
}

var (
	airflowCohort = demoCohort{"simulated-airflow", func(record string, n uint64) []simulate.File {
		const rate = 25
		night := simulate.Older.Night(300+n, demoEpochs/2)
		return night.AirflowFiles(record, simulate.Older.Airflow(300+n, night.Stages, rate), rate)
	}}
	eegCohort = demoCohort{"simulated-eeg", func(record string, n uint64) []simulate.File {
		const rate = 100
		night := simulate.Young.Night(400+n, demoEpochs/2)
		return night.EEGFiles(record, simulate.Young.EEG(400+n, night.Stages, rate), rate)
	}}

	// demoCohorts are by method, each of which has its spec in demoSpecs.
	demoCohorts = map[string][]demoCohort{
		"heart":         {heartCohort("simulated-young", simulate.Young, 0), heartCohort("simulated-older", simulate.Older, 100), heartCohort("simulated-apnoea", simulate.Apnoea, 200)},
		"airflow":       {airflowCohort},
		"eeg-diffusion": {eegCohort},
		"eeg-fractal":   {eegCohort},
		"k-complex":     {eegCohort},
	}
)

func (a *app) demoCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Simulate some nights and run an experiment on them",
		Long: "Write simulated nights and a spec into DIR (default sleepfold-demo), and run it.\n" +
			"Files that are there already are kept, edits and all.",
		Example: "  sleepfold demo\n  sleepfold demo --method eeg-diffusion",
		Args:    cobra.MaximumNArgs(1),
	}
	r := a.runFlags(command)
	r.brief = true
	method := choiceFlag(command.Flags(), "method", "`method` to show", "heart", "airflow", "eeg-diffusion", "eeg-fractal", "k-complex")
	command.RunE = func(command *cobra.Command, args []string) error {
		dir := append(args, "sleepfold-demo")[0]
		file, err := writeDemo(dir, *method)
		if err != nil {
			return fmt.Errorf("cannot write the demo (%w); name a folder that you can write to", err)
		}
		a.tell("The simulated nights and their spec are in %s.", dir)
		if err := r.run(command.Context(), file); err != nil || r.detach {
			return err
		}
		a.tell("\nNext: \"sleepfold report\" for a page of figures, \"sleepfold table\" for the full tables, \"sleepfold results\" for CSV,\nor edit %s and \"sleepfold run\" it.", file)
		return nil
	}
	return command
}

// createOnce keeps a file that is there already.
func createOnce(path string, content []byte) error {
	if err := atomicfile.Create(path, content); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// writeDemo returns the path of the spec.
func writeDemo(dir, method string) (string, error) {
	for _, cohort := range demoCohorts[method] {
		for n := uint64(1); n <= demoNights; n++ {
			for _, file := range cohort.night(fmt.Sprintf("%s-%d", cohort.name, n), n) {
				if err := createOnce(filepath.Join(dir, cohort.name, file.Name), file.Content); err != nil {
					return "", err
				}
			}
		}
	}
	text, err := demoSpecs.ReadFile("demos/" + method + ".yaml")
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, method+".yaml")
	if method == "heart" {
		path = filepath.Join(dir, "demo.yaml")
	}
	return path, createOnce(path, text)
}
