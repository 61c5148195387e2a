package cli

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/atomicfile"
	"github.com/sleepfold/sleepfold/internal/blob"
	"github.com/spf13/cobra"
)

//go:embed init.yaml.tmpl
var starterText string

var starterSpec = template.Must(template.New("starter").Funcs(template.FuncMap{
	"quote": quote,
	"list":  quoteList,
	"codes": datasets.CodesToWrite,
}).Parse(starterText))

// quote makes any text one YAML value with no variable in it.
func quote(text string) string { return strconv.Quote(strings.ReplaceAll(text, "$", "$$")) }

func quoteList(texts []string) string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = quote(text)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// starter is what the template is filled with.
type starter struct {
	datasets.Proposal
	File, Path           string
	Recordings, Subjects int
	Heart                bool // some recording has what heart-persistence needs
}

func (a *app) initCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "init [DIR]",
		Short: "Write a starter spec for the recordings in a folder",
		Long: "Look at the files in DIR (default: this folder), which may be on S3, and write a\n" +
			"commented spec that reads them. It never overwrites a file.",
		Example: "  sleepfold init recordings\n  sleepfold init s3://our-lab/study --output study.yaml",
		Args:    cobra.MaximumNArgs(1),
	}
	var origin datasets.Origin
	output := command.Flags().StringP("output", "o", "experiment.yaml", "`file` to write, or - for standard output")
	command.Flags().BoolVar(&origin.Anonymous, "anonymous", false, "send no credentials to S3")
	command.RunE = func(command *cobra.Command, args []string) error {
		origin.Path = append(args, ".")[0]
		proposal, err := a.reader.Propose(command.Context(), origin)
		if err != nil {
			return err
		}
		s := newStarter(proposal, *output)
		var text strings.Builder
		if err := starterSpec.Execute(&text, s); err != nil {
			return err
		}
		if *output == "-" {
			err = a.print(text.String())
		} else if err = atomicfile.Create(*output, []byte(text.String())); errors.Is(err, fs.ErrExist) {
			err = flagError("output", fmt.Errorf("%s exists and is kept; name another file", *output))
		}
		if err == nil {
			a.advise(s)
		}
		return err
	}
	return command
}

func newStarter(p datasets.Proposal, output string) starter {
	s := starter{Proposal: p, File: output, Path: p.Dataset.Path}
	if !blob.IsRemote(s.Path) {
		// Relative where the data lies below the spec, so that the two can move together.
		s.Path, _ = filepath.Abs(s.Path)
		dir, _ := filepath.Abs(filepath.Dir(output))
		if below, err := filepath.Rel(dir, s.Path); err == nil && filepath.IsLocal(below) && output != "-" {
			s.Path = filepath.ToSlash(below)
		}
	}
	if output == "-" {
		s.File = "SPEC"
	}
	subjects := map[string]bool{}
	for _, found := range p.Listing.Recordings {
		if found.Skip == "" || p.Unpaired {
			s.Recordings, subjects[found.Subject] = s.Recordings+1, true
			s.Heart = s.Heart || slices.ContainsFunc(found.Source.Inputs, func(input datasets.Input) bool {
				return input.Problem == "" && slices.Contains([]datasets.Role{datasets.Beats, datasets.HeartRate, datasets.ECG}, input.Role)
			})
		}
	}
	s.Heart = s.Heart || p.Dataset.Channels[datasets.ECG] != nil || p.Dataset.Beats+p.Dataset.Intervals != ""
	s.Subjects = len(subjects)
	return s
}

func (a *app) advise(s starter) {
	a.tell("Found %s of %s.", plural(s.Recordings, "recording"), plural(s.Subjects, "subject"))
	if skipped := len(s.Listing.Recordings) - s.Recordings; skipped > 0 {
		a.tell("warning: %d more lack their signals or their stages, and are skipped", skipped)
	}
	if i := slices.IndexFunc(s.Listing.Recordings, func(f datasets.Found) bool { return f.Err != nil }); len(s.Unknown) > 0 {
		a.tell("To do: fill in stage_codes in %s. The labels %s name no stage, and labs use numbers differently.", s.File, strings.Join(s.Unknown, ", "))
	} else if i >= 0 {
		a.tell("To do: %v", s.Listing.Recordings[i].Err)
	}
	if s.Unpaired {
		a.tell("To do: no file of stages goes with the recordings by its name; correct stages in %s.", s.File)
	}
	if !s.Heart {
		a.tell("To do: no channel looks like an ECG or a heart rate, which heart-persistence needs; name one under channels.")
	}
	a.tell("Next: check the subjects and stages with \"sleepfold inspect %s\", then \"sleepfold run %[1]s\".", s.File)
}
