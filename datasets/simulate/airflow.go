package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/datasets"
)

// manner is how a stage breathes.
type manner struct {
	pace, depth float64 // against the sleeper's in N2
	unevenness  float64 // SD of the logarithms of both, from breath to breath
	movements   float64 // a minute
}

var manners = [...]manner{
	datasets.Wake: {pace: 1.08, depth: 1.15, unevenness: 0.15, movements: 0.35},
	datasets.N1:   {pace: 1.02, depth: 1, unevenness: 0.11, movements: 0.08},
	datasets.N2:   {pace: 1, depth: 1, unevenness: 0.07, movements: 0.03},
	datasets.N3:   {pace: 1, depth: 1, unevenness: 0.04, movements: 0.005},
	datasets.REM:  {pace: 1.08, depth: 0.85, unevenness: 0.14, movements: 0.03},
}

// Airflow simulates the nasal airflow of the night with this seed and these stages,
// at rate samples a second. A usual breath peaks near 1. Movements add large, slow
// swings. It is not coupled to the night's beats.
func (c Cohort) Airflow(seed uint64, stages datasets.Hypnogram, rate int) []float64 {
	random := rand.New(rand.NewPCG(seed, 3))
	flow, dt := make([]float64, len(stages)*epochLength*rate), 1/float64(rate)
	resting, unevenness := 0.25*math.Exp(0.1*random.NormFloat64()), math.Exp(0.25*random.NormFloat64())
	posture, tide, jolt, baseline := wander{memory: 1800}, wander{memory: 200}, wander{memory: 0.8}, wander{memory: 600}
	var pace, depth, movingUntil, apnoeaUntil float64
	apnoeic, phase := false, 1.0
	for i := range flow {
		t := float64(i) * dt
		stage := stages[i/rate/epochLength]
		if phase >= 1 {
			m, breath := manners[stage], 1/resting
			spread := m.unevenness * unevenness * math.Exp(0.3*tide.step(random, breath))
			phase, pace = phase-1, resting*m.pace*math.Exp(0.7*spread*random.NormFloat64())
			depth = m.depth * math.Exp(1.5*spread*random.NormFloat64()+0.2*posture.step(random, breath))
			if random.Float64() < m.movements*breath/60 {
				movingUntil = t + 3 + 12*random.Float64()
			}
			if t > apnoeaUntil {
				apnoeic, apnoeaUntil = random.Float64() < c.Apnoea, t+600*random.ExpFloat64()
			}
			if apnoeic && stage != datasets.Wake && stage != datasets.N3 && math.Mod(t, 50) < 18 {
				depth *= 0.1
			}
		}
		flow[i] = depth*breathShape(phase) + 0.1*baseline.step(random, dt) + 0.02*random.NormFloat64()
		if swing := jolt.step(random, dt); t < movingUntil {
			flow[i] += 2.5 * swing
		}
		phase += pace * dt
	}
	return flow
}

// breathShape draws the air in faster than it lets the same amount out.
func breathShape(phase float64) float64 {
	const inward = 0.4
	if phase < inward {
		return math.Sin(math.Pi * phase / inward)
	}
	return -inward / (1 - inward) * math.Sin(math.Pi*(phase-inward)/(1-inward))
}
