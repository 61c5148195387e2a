package cli

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// choicesNote is the annotation of a flag that lists its values.
const choicesNote = "choices"

// addCompletions tells shells what each command takes, by the first word after its name in its usage line.
func (a *app) addCompletions(root *cobra.Command) {
	for _, command := range root.Commands() {
		_, args, _ := strings.Cut(command.Use, " ")
		word, _, _ := strings.Cut(strings.TrimPrefix(args, "["), " ")
		switch strings.TrimSuffix(word, "]") {
		case "":
			command.ValidArgsFunction = cobra.NoFileCompletions
		case "SPEC":
			command.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt)
		case "DIR":
			command.ValidArgsFunction = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		case "STEP":
			command.ValidArgsFunction = firstOnly(cobra.FixedCompletions(slices.Concat(features.Steps.Names(), features.Detectors.Names()), cobra.ShellCompDirectiveNoFileComp))
		case "RUN":
			command.ValidArgsFunction = firstOnly(a.completeRun)
		case "A":
			command.ValidArgsFunction = a.completeRun
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if choices := flag.Annotations[choicesNote]; choices != nil {
				_ = command.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)) // each is there, once
			}
		})
	}
}

// firstOnly leaves any further argument to the names of files.
func firstOnly(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return complete(command, args, typed)
	}
}

// completeRun offers the store's runs. Where none fits, the shell offers files, which may be archives.
func (a *app) completeRun(command *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	ctx, cancel := context.WithTimeout(command.Context(), 2*time.Second)
	defer cancel()
	var runs []experiments.Run
	if s, err := a.openStore(ctx); err == nil {
		runs, _ = experiments.Runs(ctx, s) // a shell has no place for an error
	}
	for _, run := range runs {
		offers = append(offers, "latest", run.Name, cobra.CompletionWithDesc(run.ID, run.Name))
	}
	slices.Sort(offers)
	return slices.DeleteFunc(slices.Compact(offers), func(offer string) bool { return !strings.HasPrefix(offer, typed) }), cobra.ShellCompDirectiveDefault
}

func (a *app) schemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema that gives editors completion for specs",
		Long: "Print a JSON Schema of specs, with every step and model of this program. Editors that use the\n" +
			"YAML language server read it if the spec starts with this line:\n\n  # yaml-language-server: $schema=sleepfold.schema.json",
		Example: "  sleepfold schema > sleepfold.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			schema, err := spec.Schema()
			if err != nil {
				return err
			}
			return a.print(string(schema) + "\n")
		},
	}
}
