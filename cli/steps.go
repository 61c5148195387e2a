package cli

import (
	"fmt"
	"strings"

	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/grid"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/spf13/cobra"
)

func (a *app) stepsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "steps",
		Short:   "List the feature steps and models with their parameters and defaults",
		Example: "  sleepfold steps | less",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return a.print("FEATURE STEPS\n" + describeMethods(features.Steps) + "\nMODELS\n" + describeMethods(learn.Learners) +
				"\nEMBEDDINGS\n" + describeMethods(learn.Embedders) +
				"\nDETECTORS (for extract)\n" + describeMethods(features.Detectors) +
				"\nAny step or model also takes timeout, cores and memory, which say what one task may take and change no result.\n")
		},
	}
}

func describeMethods[T any](registry *method.Registry[T]) string {
	var text strings.Builder
	for _, definition := range registry.All() {
		var rows [][]string
		for _, parameter := range definition.Parameters() {
			help := parameter.Help
			if len(parameter.Choices) > 0 {
				help = strings.Join(parameter.Choices, " | ") + ": " + help
			}
			rows = append(rows, []string{"  " + parameter.Name + ": " + parameter.Default, help})
		}
		fmt.Fprintf(&text, "\n%s (version %d)\n  %s\n\n%s", definition.Name, definition.Version, definition.Summary, grid.Format(rows, 2))
	}
	return text.String()
}
