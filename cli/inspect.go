package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/prose"
	"github.com/sleepfold/sleepfold/report"
	"github.com/sleepfold/sleepfold/store"
	"github.com/spf13/cobra"
)

func (a *app) inspectCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "inspect FILE|SPEC",
		Short: "Show what was understood of a file, or of each recording in a spec",
		Example: "  sleepfold inspect night.edf\n  sleepfold inspect ucddb002_stage.txt --preset ucddb --format json\n" +
			"  sleepfold inspect experiment.yaml",
		Args: cobra.ExactArgs(1),
	}
	file, overrides := fileFlags(command.Flags()), setFlag(command)
	format := choiceFlag(command.Flags(), "format", "`form` of the output", "text", "json")
	command.RunE = func(command *cobra.Command, args []string) error {
		if slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(args[0]))) {
			return a.inspectSpec(command.Context(), args[0], *overrides, *format == "json")
		}
		if len(*overrides) > 0 {
			return config.FlagError("set", fmt.Errorf("it changes a spec, and %s is none; see --help for the flags that describe a file", args[0]))
		}
		file.Path = args[0]
		inspection, err := a.reader.Inspect(command.Context(), *file)
		if err != nil {
			return err
		}
		if *format == "json" {
			return printJSON(a, inspection)
		}
		return a.print(report.DescribeFile(file.Path, inspection))
	}
	return command
}

func printJSON[T any](a *app, value T) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func (a *app) inspectSpec(ctx context.Context, file string, overrides []string, asJSON bool) error {
	experiment, err := spec.Load(file, overrides, a.getenv)
	if err != nil {
		return err
	}
	var inspected struct {
		Datasets []report.DatasetView `json:"datasets"`
	}
	var texts []string
	seen, faults := map[store.Digest]bool{}, 0
	for _, variant := range experiment.Variants {
		for _, dataset := range variant.Datasets {
			if id := store.SumJSON(dataset); !seen[id] {
				seen[id] = true
				listing, err := a.reader.Scan(ctx, dataset.Dataset)
				if err != nil {
					return dataset.Explain(err)
				}
				view := report.ViewDataset(dataset, listing)
				inspected.Datasets, texts = append(inspected.Datasets, view), append(texts, view.String())
				faults += len(slices.DeleteFunc(listing.Recordings, func(f datasets.Found) bool { return f.Err == nil }))
			}
		}
	}
	if asJSON {
		err = printJSON(a, inspected)
	} else {
		err = a.print(strings.Join(texts, "\n"))
	}
	if err == nil && faults > 0 {
		err = fmt.Errorf("%s cannot be read; the errors above say why", prose.Plural(faults, "recording"))
	}
	return err
}
