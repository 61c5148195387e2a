// Package simulate makes up nights of sleep, for demonstrations and tests.
//
// The nights look plausible, but their stages differ in just the ways written
// here. A score on them says nothing about how a method does on people.
package simulate

import (
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/datasets"
)

const epochLength = 30 // seconds

// Cohort describes a kind of sleeper.
type Cohort struct {
	HeartRate   float64 // typical in N2, in beats a minute
	Variability float64 // scales the swings of the heart rate; 1 is a young adult
	DeepSleep   float64 // scales the time in N3; 1 is a young adult
	Awakenings  float64 // an hour
	Apnoea      float64 // share of light and REM sleep with repeated apnoeas
	BeatErrors  float64 // share of beats that the detector misses or doubles
}

// Three cohorts that differ enough for a model to lose by moving between them.
var (
	Young  = Cohort{HeartRate: 58, Variability: 1, DeepSleep: 1, Awakenings: 1.2, BeatErrors: 0.0005}
	Older  = Cohort{HeartRate: 66, Variability: 0.5, DeepSleep: 0.4, Awakenings: 2.5, Apnoea: 0.1, BeatErrors: 0.002}
	Apnoea = Cohort{HeartRate: 72, Variability: 0.7, DeepSleep: 0.3, Awakenings: 3, Apnoea: 0.6, BeatErrors: 0.004}
)

// Night is one simulated recording.
type Night struct {
	Stages datasets.Hypnogram // of 30 s epochs
	Beats  []float64          // in seconds, as a detector would report them
}

// Night simulates a new sleeper of the cohort for the given number of epochs.
// The seed decides everything.
func (c Cohort) Night(seed uint64, epochs int) Night {
	// Each part has its own stream, so that adding a signal changes no other.
	stages := c.stages(rand.New(rand.NewPCG(seed, 1)), epochs)
	return Night{stages, c.beats(rand.New(rand.NewPCG(seed, 2)), stages)}
}
