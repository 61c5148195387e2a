// Package command is the feature step that runs a lab's own program.
package command

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/program"
	"github.com/sleepfold/sleepfold/method"
)

// Step runs a program once for each recording.
var Step = method.Definition[features.Step]{
	Name:    "command",
	Version: 1,
	Summary: "Features from a program of your own, which reads request.json and the signals and writes features.csv.",
	Limits:  program.DefaultLimits,
	New:     func() features.Step { return &step{Format: "csv"} },
}

const (
	signalsDir   = "signals"
	featuresFile = "features.csv"
)

type step struct {
	Run    []string        `json:"run" required:"true" help:"the program and its arguments, as in [python3, features.py]"`
	Roles  []datasets.Role `json:"needs" required:"true" help:"the roles of the signals that it reads, as in [eeg] or [beats]"`
	Format string          `json:"format" oneof:"csv,float64" help:"of the signals: a number a line, or raw little-endian doubles"`
	program.Settings
}

func (s *step) Validate() error {
	if len(s.Roles) == 0 {
		return fmt.Errorf("needs is empty; name a role, such as %s", datasets.EEG)
	}
	for i, role := range s.Roles {
		if slices.Contains(s.Roles[:i], role) || strings.ContainsAny(string(role), `/\`) {
			return fmt.Errorf("needs names %s twice or with a slash; give each role once, by a plain name", role)
		}
	}
	return nil
}

func (s *step) Scripts(isFile func(string) bool) ([]string, error) {
	return s.ScriptsOf(isFile, []string{signalsDir, featuresFile}, s.Run)
}

func (s *step) Needs() []datasets.Need {
	needs := make([]datasets.Need, len(s.Roles))
	for i, role := range s.Roles {
		needs[i] = datasets.Need{role}
	}
	return needs
}

type request struct {
	EpochLength float64                  `json:"epoch_length"`
	Epochs      int                      `json:"epochs"`
	Signals     map[datasets.Role]signal `json:"signals"`
	Params      map[string]program.Value `json:"params"`
}

type signal struct {
	File    string  `json:"file"`
	Unit    string  `json:"unit"`
	Rate    float64 `json:"rate,omitempty"`
	Samples int     `json:"samples"`
}

func (s *step) Extract(ctx context.Context, recording *datasets.Recording) (*features.Table, error) {
	session, err := s.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer session.Close()

	asked := request{recording.EpochLength, recording.Epochs, map[datasets.Role]signal{}, s.PassedParams()}
	signals := slices.Clone(recording.Signals)
	if slices.Contains(s.Roles, datasets.Beats) {
		signals = append(signals, datasets.Signal{Role: datasets.Beats, Unit: "s", Samples: recording.Beats})
	}
	for _, given := range signals {
		file := fmt.Sprintf("%s/%s.%s", signalsDir, given.Role, s.Format)
		asked.Signals[given.Role] = signal{file, given.Unit, given.Rate, len(given.Samples)}
		if err := session.Write(file, func(w *bufio.Writer) { s.encode(w, given.Samples) }); err != nil {
			return nil, err
		}
	}
	if err := program.WriteRequest(session, asked); err != nil {
		return nil, err
	}
	if err := session.Run(ctx, s.Run); err != nil {
		return nil, err
	}
	written, err := session.ReadTable(featuresFile)
	if err != nil {
		return nil, err
	}
	return tableOf(written, recording.Epochs)
}

func (s *step) encode(w *bufio.Writer, samples []float64) {
	for _, sample := range samples {
		if s.Format == "csv" {
			_, _ = w.Write(append(program.AppendNumber(w.AvailableBuffer(), sample), '\n'))
		} else {
			_, _ = w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(sample)))
		}
	}
}

// tableOf takes the rows in any order, and drops the epochs that have none.
func tableOf(written *program.Table, epochs int) (*features.Table, error) {
	at := written.Column("epoch")
	if at < 0 || len(written.Columns) < 2 {
		return nil, written.Errorf(-1, "the header is %q; it must name the column epoch and at least one feature, with commas between", strings.Join(written.Columns, ","))
	}
	rows := make([][]float64, epochs)
	for i := range written.Rows {
		row := make([]float64, len(written.Columns))
		for j := range row {
			var err error
			if row[j], err = written.Number(i, j); err != nil {
				return nil, err
			}
		}
		switch epoch := row[at]; {
		case epoch != math.Trunc(epoch) || epoch < 0 || epoch >= float64(epochs):
			return nil, written.Errorf(i, "there is no epoch %q; the recording's %d epochs count from 0", written.Rows[i][at], epochs)
		case rows[int(epoch)] != nil:
			return nil, written.Errorf(i, "epoch %v has a row already; write one for each", epoch)
		default:
			rows[int(epoch)] = slices.Delete(row, at, at+1)
		}
	}
	table := &features.Table{Columns: slices.Delete(slices.Clone(written.Columns), at, at+1)}
	for epoch, row := range rows {
		if row == nil {
			table.Drop(epoch, "the command gave no row")
		} else {
			table.Add(epoch, row)
		}
	}
	return table, nil
}
