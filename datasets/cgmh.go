package datasets

import (
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/datasets/table"
)

// cgmh reads the cohorts of Chang Gung Memorial Hospital: a file a person, and
// in it a column an epoch, with the heart rate above the stage.
var cgmh = &preset{
	name:        "cgmh",
	version:     1,
	layout:      "NAME.csv or NAME.csv.gz",
	suffixes:    []suffix{{".csv", roleTable}, {".csv.gz", roleTable}},
	signalRoles: []Role{roleTable},
	stageRoles:  []Role{roleTable},
	subject:     func(recording string) string { return recording },
	readSignals: func(s Source) (*Recording, error) {
		night, err := parse(s.file(roleTable), parseCGMH)
		return night.recording, err
	},
	readStages: func(s Source) (Hypnogram, error) {
		night, err := parse(s.file(roleTable), parseCGMH)
		return night.stages, err
	},
}

const (
	cgmhRate    = 4
	cgmhSamples = cgmhRate * epochLength
)

var cgmhStages = map[float64]Stage{11: Wake, 12: REM, 13: N1, 14: N2, 15: N3, 16: N4}

type cgmhNight struct {
	recording *Recording
	stages    Hypnogram
}

func parseCGMH(content []byte) (cgmhNight, error) {
	rows, err := table.Numbers(content)
	if err != nil {
		return cgmhNight{}, err
	}
	if len(rows) <= cgmhSamples {
		return cgmhNight{}, fmt.Errorf("truncated after %d rows: the preset cgmh needs %d of heart rate and one of stages", len(rows), cgmhSamples)
	}
	if len(rows) > cgmhSamples+1 {
		return cgmhNight{}, fmt.Errorf("line %d is one row too many: the preset cgmh needs %d of heart rate and one of stages, with no header",
			rows[cgmhSamples+1].Line, cgmhSamples)
	}

	codes := rows[cgmhSamples]
	stages := make(Hypnogram, len(codes.Values))
	rates := make([]float64, len(stages)*cgmhSamples)
	for i, row := range rows[:cgmhSamples] {
		if len(row.Values) > len(stages) {
			return cgmhNight{}, fmt.Errorf("truncated in line %d: it has %d stages for %d epochs", codes.Line, len(stages), len(row.Values))
		}
		for epoch := range stages {
			rate := math.NaN()
			if epoch < len(row.Values) {
				rate = row.Values[epoch]
			}
			if rate < 0 {
				return cgmhNight{}, fmt.Errorf("line %d, column %d: %v is no heart rate (write NaN for a missing one)", row.Line, epoch+1, rate)
			}
			rates[epoch*cgmhSamples+i] = rate
		}
	}
	for epoch, code := range codes.Values {
		var known bool
		if stages[epoch], known = cgmhStages[code]; !known && !math.IsNaN(code) {
			return cgmhNight{}, fmt.Errorf("line %d, column %d: %v is no stage (11 is wake, 12 REM, 13 to 16 stages 1 to 4, NaN unscored)",
				codes.Line, epoch+1, code)
		}
	}
	return cgmhNight{&Recording{EpochLength: epochLength, Epochs: len(stages), HeartRate: &Signal{cgmhRate, rates}}, stages}, nil
}
