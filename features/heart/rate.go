// Package heart holds the feature steps that need only the heart's rhythm.
package heart

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/dsp"
)

// rateParams say how a recording becomes a regular series of heart rates.
type rateParams struct {
	Rate        float64  `json:"rate" above:"0" max:"100" help:"sampling rate of the heart rate, in Hz"`
	MinBeats    int      `json:"min_beats" min:"0" help:"an epoch with fewer detected beats is dropped"`
	MedianBeats int      `json:"median_beats" min:"1" help:"intervals in the median that finds false and missed beats; 1 turns that off"`
	Tolerance   float64  `json:"tolerance" above:"0" below:"1" help:"a beat is false if it comes earlier than this share of the median interval"`
	MaxGap      float64  `json:"max_gap" above:"0" help:"longest stretch without beats to interpolate, in seconds"`
	Beats       detector `json:"beats"`
}

var defaultRate = rateParams{Rate: 4, MinBeats: 5, MedianBeats: 5, Tolerance: 0.3, MaxGap: 5, Beats: defaultDetector}

func (p rateParams) Needs() []datasets.Need {
	return []datasets.Need{{datasets.Beats, datasets.HeartRate, datasets.ECG}}
}

func (p rateParams) Validate() error { return p.Beats.Validate() }

// rateSeries is a heart rate cut into epochs.
type rateSeries struct {
	samples  []float64 // NaN in a gap
	perEpoch int
	beats    []int // detected in each epoch; nil if the recording came as a heart rate
}

// perEpoch returns the number of samples in an epoch.
func (p rateParams) perEpoch(epochLength float64) (int, error) {
	samples := math.Round(p.Rate * epochLength)
	if samples < 1 || math.Abs(samples-p.Rate*epochLength) > 1e-6 {
		return 0, fmt.Errorf("a rate of %v Hz gives no whole number of samples in an epoch of %v s; choose one that does", p.Rate, epochLength)
	}
	return int(samples), nil
}

func (p rateParams) series(ctx context.Context, recording *datasets.Recording) (rateSeries, error) {
	perEpoch, err := p.perEpoch(recording.EpochLength)
	if err != nil {
		return rateSeries{}, err
	}
	s := rateSeries{samples: make([]float64, recording.Epochs*perEpoch), perEpoch: perEpoch}

	beats := recording.Beats
	if recording.Signal(datasets.ECG) != nil {
		if beats, err = p.Beats.Detect(ctx, recording); err != nil {
			return rateSeries{}, err
		}
	}
	switch given := recording.Signal(datasets.HeartRate); {
	case given != nil && given.Rate == p.Rate:
		for i := copy(s.samples, given.Samples); i < len(s.samples); i++ {
			s.samples[i] = math.NaN()
		}
	case given != nil:
		var times, rates []float64
		for i, rate := range given.Samples {
			if !math.IsNaN(rate) {
				times, rates = append(times, float64(i)/given.Rate), append(rates, rate)
			}
		}
		// A missing sample stays a gap, as it does at the recording's own rate.
		dsp.Interpolate(s.samples, p.Rate, times, rates, 1.5/given.Rate)
	case beats != nil:
		filter := dsp.BeatFilter{Width: p.MedianBeats, Tolerance: p.Tolerance, MaxGap: p.MaxGap}
		dsp.EventRate(s.samples, p.Rate, filter.Apply(beats), p.MaxGap)
		s.beats = make([]int, recording.Epochs)
		for _, beat := range beats {
			if epoch := int(beat / recording.EpochLength); epoch < len(s.beats) {
				s.beats[epoch]++
			}
		}
	default:
		return rateSeries{}, errors.New("the recording has no beats, heart rate or ECG")
	}
	return s, nil
}
