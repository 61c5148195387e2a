package simulate

import (
	"math"
	"math/rand/v2"

	"github.com/sleepfold/sleepfold/datasets"
)

// stages runs through cycles of about 90 minutes, in which deep sleep wanes
// and REM grows as the night goes on.
func (c Cohort) stages(random *rand.Rand, epochs int) datasets.Hypnogram {
	var night datasets.Hypnogram
	about := func(minutes, spread float64) int {
		return max(1, int(minutes*60/epochLength*math.Exp(spread*random.NormFloat64())))
	}
	stay := func(stage datasets.Stage, epochs int) {
		for range epochs {
			night = append(night, stage)
		}
	}
	sleep := func(stage datasets.Stage, minutes float64) {
		for range about(minutes, 0.25) {
			night = append(night, stage)
			if stage != datasets.N3 && random.Float64() < c.Awakenings*epochLength/3600 {
				stay(datasets.Wake, about(2, 0.8))
				stay(datasets.N1, about(1.5, 0.5))
			}
		}
	}

	stay(datasets.Wake, about(14, 0.4))
	for cycle := 0.0; len(night) < epochs; cycle++ {
		deep, rem := 38*c.DeepSleep*math.Pow(0.5, cycle), min(11+6*cycle, 30)
		sleep(datasets.N1, 3)
		sleep(datasets.N2, 14)
		if deep >= 3 {
			sleep(datasets.N3, deep)
		}
		sleep(datasets.N2, max(66-deep-rem, 8))
		sleep(datasets.REM, rem)
	}
	return night[:epochs]
}
