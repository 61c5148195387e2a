package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/datasets"
)

// tone is how a stage moves the heart rate. All but surges are in beats a minute.
type tone struct {
	level     float64 // above the sleeper's rate in N2
	breathing float64 // amplitude of the swing with each breath
	drift     float64 // SD of the slow wandering
	surges    float64 // movements and arousals a minute
}

var tones = [...]tone{
	datasets.Wake: {level: 7, breathing: 1.7, drift: 3, surges: 0.6},
	datasets.N1:   {level: 2, breathing: 2.1, drift: 2.2, surges: 0.25},
	datasets.N2:   {level: 0, breathing: 2.6, drift: 1.6, surges: 0.1},
	datasets.N3:   {level: -1, breathing: 3, drift: 0.9, surges: 0.02},
	datasets.REM:  {level: 3.5, breathing: 1.5, drift: 3.2, surges: 0.15},
}

// wander is a random walk that returns to zero, with an SD of 1.
type wander struct{ memory, value float64 }

func (w *wander) step(random *rand.Rand, seconds float64) float64 {
	kept := math.Exp(-seconds / w.memory)
	w.value = kept*w.value + math.Sqrt(1-kept*kept)*random.NormFloat64()
	return w.value
}

func (c Cohort) beats(random *rand.Rand, stages datasets.Hypnogram) []float64 {
	resting := c.HeartRate * math.Exp(0.08*random.NormFloat64())
	variability := c.Variability * math.Exp(0.25*random.NormFloat64())
	breathRate := 0.25 * math.Exp(0.1*random.NormFloat64()) // Hz

	drift, trend, depth, pace := wander{memory: 15}, wander{memory: 900}, wander{memory: 300}, wander{memory: 20}
	now := tones[datasets.Wake]
	var beats []float64
	var breath, impulse, surge, apnoeaUntil float64
	var apnoeic bool
	for t, interval := random.Float64(), 1.0; t < float64(len(stages)*epochLength); t += interval {
		stage := stages[int(t/epochLength)]
		toward := func(value *float64, target, seconds float64) {
			*value += (target - *value) * (1 - math.Exp(-interval/seconds))
		}
		toward(&now.level, tones[stage].level, 20)
		toward(&now.breathing, tones[stage].breathing, 20)
		toward(&now.drift, tones[stage].drift, 20)

		if random.Float64() < tones[stage].surges*interval/60 {
			impulse += 10 + 20*random.Float64()
		}
		toward(&surge, impulse, 3)
		toward(&impulse, 0, 8)

		if t > apnoeaUntil {
			apnoeic, apnoeaUntil = random.Float64() < c.Apnoea, t+600*random.ExpFloat64()
		}
		breath += 2 * math.Pi * breathRate * interval * (1 + 0.05*now.drift*pace.step(random, interval))
		swing := now.breathing*math.Exp(0.3*depth.step(random, interval))*math.Sin(breath) +
			now.drift*drift.step(random, interval) + 0.5*random.NormFloat64() + surge
		if apnoeic && stage != datasets.Wake && stage != datasets.N3 {
			swing += 7 * math.Sin(2*math.Pi*t/50)
		}
		interval = 60 / min(max(resting+now.level+2.5*trend.step(random, interval)+variability*swing, 35), 180)

		switch mistake := random.Float64(); {
		case mistake < c.BeatErrors/2: // missed
		case mistake < c.BeatErrors:
			beats = append(beats, t, t+0.35*interval)
		default:
			beats = append(beats, t)
		}
	}
	return beats
}
