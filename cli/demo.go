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
		Short: "Simulate three cohorts and run a cross-database, multi-seed experiment on them",
		Long: "Write three simulated cohorts and a spec into DIR (default sleepfold-demo), and run it.\n" +
			"Files that are there already are kept, edits and all.",
		Args: cobra.MaximumNArgs(1),
	}
	r := a.runFlags(command)
	r.brief = true
	command.RunE = func(command *cobra.Command, args []string) error {
		dir := append(args, "sleepfold-demo")[0]
		file := filepath.Join(dir, "demo.yaml")
		if err := writeDemo(dir, file); err != nil {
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

func writeDemo(dir, specFile string) error {
	create := func(path string, content []byte) error {
		if err := atomicfile.Create(path, content); !errors.Is(err, fs.ErrExist) {
			return err
		}
		return nil
	}
	for c, cohort := range demoCohorts {
		for n := 1; n <= demoNights; n++ {
			night := cohort.Night(uint64(100*c+n), demoEpochs)
			for _, file := range night.Files(fmt.Sprintf("%s-%d", cohort.name, n)) {
				if err := create(filepath.Join(dir, cohort.name, file.Name), file.Content); err != nil {
					return err
				}
			}
		}
	}
	return create(specFile, demoSpec)
}
