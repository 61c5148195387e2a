package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/internal/atomicfile"
	"github.com/spf13/cobra"
)

//go:embed demo.yaml
var demoSpec []byte

//go:embed demo_airflow.yaml
var airflowDemoSpec []byte

const (
	demoNights = 6
	demoEpochs = 720
)

var demoCohorts = []struct {
	name string
	simulate.Cohort
}{{"simulated-young", simulate.Young}, {"simulated-older", simulate.Older}, {"simulated-apnoea", simulate.Apnoea}}

func (a *app) demoCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "demo [DIR]",
		Short: "Simulate some nights and run an experiment on them",
		Long: "Write simulated nights and a spec into DIR (default sleepfold-demo), and run it.\n" +
			"Files that are there already are kept, edits and all.",
		Args: cobra.MaximumNArgs(1),
	}
	r := a.runFlags(command)
	r.brief = true
	method := choiceFlag(command.Flags(), "method", "`method` to show", "heart", "airflow")
	command.RunE = func(command *cobra.Command, args []string) error {
		dir := append(args, "sleepfold-demo")[0]
		file, write := filepath.Join(dir, "demo.yaml"), writeDemo
		if *method == "airflow" {
			file, write = filepath.Join(dir, "airflow.yaml"), writeAirflowDemo
		}
		if err := write(dir, file); err != nil {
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

func writeCohort(dir, name string, night func(record string, n uint64) []simulate.File) error {
	for n := uint64(1); n <= demoNights; n++ {
		for _, file := range night(fmt.Sprintf("%s-%d", name, n), n) {
			if err := createOnce(filepath.Join(dir, name, file.Name), file.Content); err != nil {
				return err
			}
		}
	}
	return nil
}

func writeDemo(dir, specFile string) error {
	for c, cohort := range demoCohorts {
		night := func(record string, n uint64) []simulate.File {
			return cohort.Night(100*uint64(c)+n, demoEpochs).Files(record)
		}
		if err := writeCohort(dir, cohort.name, night); err != nil {
			return err
		}
	}
	return createOnce(specFile, demoSpec)
}

func writeAirflowDemo(dir, specFile string) error {
	err := writeCohort(dir, "simulated-airflow", func(record string, n uint64) []simulate.File {
		const rate = 25
		night := simulate.Older.Night(300+n, demoEpochs/2)
		return night.AirflowFiles(record, simulate.Older.Airflow(300+n, night.Stages, rate), rate)
	})
	if err != nil {
		return err
	}
	return createOnce(specFile, airflowDemoSpec)
}
