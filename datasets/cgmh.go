package datasets

import (
	"fmt"
	"math"
	"strconv"

	"github.com/sleepfold/sleepfold/datasets/scoring"
	"github.com/sleepfold/sleepfold/datasets/table"
)

// The files of Chang Gung Memorial Hospital have a column for each epoch of
// 30 s, with its heart rate above its stage.
const (
	cgmhRate    = 4
	cgmhEpoch   = 30
	cgmhSamples = cgmhRate * cgmhEpoch
)

type cgmhNight struct {
	rates  []float64
	stages scoring.Marks
}

func (o opener) cgmhSignals() (signalFile, error) {
	night, err := o.cgmh()
	return signalFile{
		kind:     "CGMH table",
		channels: []channel{{label: "heart rate", unit: "bpm", rate: cgmhRate, length: len(night.rates)}},
		scan:     func(_ int, visit func(int, []float64)) error { visit(0, night.rates); return nil },
	}, err
}

func (o opener) cgmh() (cgmhNight, error) {
	if night, ok := o.nights[o.part.Files[0]]; ok {
		return night, nil
	}
	numbers, err := o.numbers()
	if err != nil {
		return cgmhNight{}, err
	}
	night, err := parseCGMH(numbers)
	if err == nil {
		o.nights[o.part.Files[0]] = night
	}
	return night, o.blame(err)
}

func parseCGMH(numbers *table.Numbers) (cgmhNight, error) {
	var rows [][]float64
	var line int // of the last row
	for row, err := range numbers.Data() {
		if err != nil {
			return cgmhNight{}, err
		}
		if len(rows) > cgmhSamples {
			return cgmhNight{}, fmt.Errorf("line %d is one row too many: the preset cgmh needs %d of heart rate and one of stages", row.Line, cgmhSamples)
		}
		values := make([]float64, len(row.Cells))
		for i := range values {
			if values[i], err = numbers.NumberAt(row, i); err != nil {
				return cgmhNight{}, err
			} else if values[i] < 0 {
				return cgmhNight{}, fmt.Errorf("line %d, column %d: %v is no heart rate (write NaN for a missing one)", row.Line, i+1, values[i])
			}
		}
		rows, line = append(rows, values), row.Line
	}
	if len(rows) <= cgmhSamples {
		return cgmhNight{}, fmt.Errorf("truncated after %d rows: the preset cgmh needs %d of heart rate and one of stages", len(rows), cgmhSamples)
	}

	codes := rows[cgmhSamples]
	night := cgmhNight{make([]float64, len(codes)*cgmhSamples), scoring.Marks{Axis: scoring.Steps, Step: cgmhEpoch}}
	for i, row := range rows[:cgmhSamples] {
		if len(row) > len(codes) {
			return cgmhNight{}, fmt.Errorf("truncated in line %d: it has %d stages for %d epochs", line, len(codes), len(row))
		}
		for epoch := range codes {
			if night.rates[epoch*cgmhSamples+i] = math.NaN(); epoch < len(row) {
				night.rates[epoch*cgmhSamples+i] = row[epoch]
			}
		}
	}
	for epoch, code := range codes {
		if code < 11 || code > 16 {
			return cgmhNight{}, fmt.Errorf("line %d, column %d: %v is no stage (11 is wake, 12 REM, 13 to 16 stages 1 to 4, NaN unscored)", line, epoch+1, code)
		}
		night.stages.List = append(night.stages.List, scoring.Mark{Onset: float64(epoch), Label: strconv.FormatFloat(code, 'g', -1, 64), Line: line})
	}
	return night, nil
}
