package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/datasets"
)

// rhythm is noise in a band, with its SD in µV in each stage and its gain at the back of the head.
type rhythm struct {
	hz, width, behind float64
	sd                [datasets.REM + 1]float64
}

// levels are those of wake, N1, N2, N3 and REM. Movement and unscored time look like wake.
func levels(wake, n1, n2, n3, rem float64) [datasets.REM + 1]float64 {
	return [...]float64{
		datasets.Unscored: wake, datasets.Movement: 2 * wake, datasets.Wake: wake,
		datasets.N1: n1, datasets.N2: n2, datasets.N3: n3, datasets.N4: 1.3 * n3, datasets.REM: rem,
	}
}

var rhythms = []rhythm{
	{1.1, 1.4, 0.6, levels(9, 9, 14, 36, 9)},     // delta
	{5.5, 3, 0.8, levels(4.5, 7, 7, 8, 7.5)},     // theta
	{10, 1.5, 2, levels(6, 3.2, 2.2, 2, 2.2)},    // alpha
	{20, 10, 0.7, levels(4.5, 3, 1.8, 1.3, 2.4)}, // beta
	{38, 16, 0.7, levels(3, 1.4, 0.8, 0.7, 0.6)}, // muscle
}

// EEG is two simulated channels in µV, and the events in them.
type EEG struct {
	Frontal, Occipital []float64
	// Events are labelled k-complex or spindle, in order of time.
	Events []datasets.Event
}

// EEG simulates the night with this seed and these stages, at rate samples a second.
// Each stage has its mix of rhythms. N2 has spindles and K-complexes, among slow
// waves that are nearly as high but smoother and longer.
func (c Cohort) EEG(seed uint64, stages datasets.Hypnogram, rate int) EEG {
	random, perEpoch := rand.New(rand.NewPCG(seed, 4)), epochLength*rate
	eeg := EEG{Frontal: make([]float64, len(stages)*perEpoch), Occipital: make([]float64, len(stages)*perEpoch)}
	for _, r := range rhythms {
		if r.hz >= float64(rate)/2 {
			continue
		}
		// Both channels follow the brain's state; each also has a drift and a noise of its own.
		person, state := 0.2*random.NormFloat64(), wander{memory: 60}
		drifts, voices := [2]wander{{memory: 900}, {memory: 900}}, [2]resonator{newResonator(r, rate), newResonator(r, rate)}
		for epoch, stage := range stages {
			shared := person + 0.25*state.step(random, epochLength)
			for k, signal := range [][]float64{eeg.Frontal, eeg.Occipital} {
				sd := r.sd[stage] * math.Exp(shared+0.15*drifts[k].step(random, epochLength)) * [...]float64{1, r.behind}[k]
				voices[k].add(signal[epoch*perEpoch:][:perEpoch], sd, random)
			}
		}
	}
	c.addTransients(&eeg, random, stages, float64(rate))
	return eeg
}

// resonator is noise through a filter of two poles.
type resonator struct{ a1, a2, gain, last, before float64 }

func newResonator(r rhythm, rate int) resonator {
	radius := math.Exp(-math.Pi * r.width / float64(rate))
	a1, a2 := 2*radius*math.Cos(2*math.Pi*r.hz/float64(rate)), -radius*radius
	return resonator{a1: a1, a2: a2, gain: math.Sqrt(12 * (1 + a2) * ((1-a2)*(1-a2) - a1*a1) / (1 - a2))} // for variance 1
}

func (r *resonator) add(x []float64, sd float64, random *rand.Rand) {
	for i := range x {
		r.last, r.before = r.a1*r.last+r.a2*r.before+sd*r.gain*(random.Float64()-0.5), r.last
		x[i] += r.last
	}
}

func (c Cohort) addTransients(eeg *EEG, random *rand.Rand, stages datasets.Hypnogram, rate float64) {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	for onset := 1.0; onset+4 < float64(len(stages)*epochLength); onset += 3 + 4*random.ExpFloat64() {
		if stages[int(onset/epochLength)] != datasets.N2 {
			continue
		}
		event := datasets.Event{Span: datasets.Span{Onset: math.Round(100*onset) / 100}}
		var shape func(phase float64) float64
		switch kind := random.Float64(); {
		case kind < 0.25: // a sharp trough, then a longer crest
			height := between(70, 130) * (0.8 + 0.2*c.DeepSleep)
			event.Label, event.Duration = "k-complex", between(0.7, 1.3)
			shape = func(phase float64) float64 { return height * (0.6*bump(phase, 0.68, 0.14) - bump(phase, 0.25, 0.1)) }
		case kind < 0.55:
			height, cycles := between(40, 85), between(2, 3)
			event.Duration = between(2, 3)
			shape = func(phase float64) float64 {
				return -height * math.Sin(math.Pi*phase) * math.Sin(2*math.Pi*cycles*phase)
			}
		default:
			height, hz := between(12, 28), between(12, 14.5)
			event.Label, event.Duration = "spindle", between(0.6, 1.6)
			shape = func(phase float64) float64 {
				return height * math.Sin(math.Pi*phase) * math.Sin(2*math.Pi*hz*event.Duration*phase)
			}
		}
		event.Duration = math.Round(100*event.Duration) / 100
		for i := int(event.Onset*rate) + 1; float64(i) < event.End()*rate; i++ {
			v := shape((float64(i)/rate - event.Onset) / event.Duration)
			eeg.Frontal[i], eeg.Occipital[i] = eeg.Frontal[i]+v, eeg.Occipital[i]+0.4*v
		}
		if event.Label != "" {
			eeg.Events = append(eeg.Events, event)
		}
	}
}

func bump(x, centre, width float64) float64 {
	return math.Exp(-(x - centre) * (x - centre) / (2 * width * width))
}
