package cli

import (
	"fmt"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/report"
	"github.com/spf13/cobra"
)

func (a *app) extractCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "extract STEP FILE",
		Short: "Print one step's features of one recording as CSV",
		Long: "Print one step's features of one recording as CSV, without the engine or the store.\n" +
			"Epochs count from 0. FILE is any of the recording's files.",
		Example: "  sleepfold extract heart-persistence slpdb/slp01a.hea\n" +
			"  sleepfold extract heart-persistence Training/1.csv --preset cgmh --set center=median",
		Args: cobra.ExactArgs(2),
	}
	overrides := setFlag(command)
	preset := command.Flags().String("preset", "",
		"`layout` of the file: "+strings.Join(datasets.Presets(), " or ")+" (default: by its ending)")
	command.RunE = func(command *cobra.Command, args []string) error {
		step, err := spec.ChooseStep(args[0], *overrides)
		if err != nil {
			return err
		}
		recording, err := datasets.ReadFile(args[1], *preset)
		if err != nil {
			return err
		}
		table, err := features.Extract(command.Context(), step, recording)
		if err != nil {
			return fmt.Errorf("%s of %s: %w", step.Step, args[1], err)
		}
		var losses []experiments.Loss
		for _, drop := range table.Dropped {
			losses = experiments.AddLoss(losses, experiments.Loss{Reason: drop.Reason, Epochs: 1})
		}
		for _, loss := range losses {
			a.tell("Dropped %s: %s", plural(loss.Epochs, "epoch"), loss.Reason)
		}
		return report.WriteFeatures(a.stdout, table)
	}
	return command
}
