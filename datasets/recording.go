// Package datasets finds recordings in a folder and reads their signals and
// sleep stages.
package datasets

// Recording is the signals of one night. It holds no stages, so a feature step
// cannot see the labels. Times are in seconds from the start.
type Recording struct {
	// Epoch i lasts from i*EpochLength to (i+1)*EpochLength.
	EpochLength float64
	Epochs      int

	// Beats are the times of the heart beats, strictly increasing. A recording
	// has these or a heart rate.
	Beats []float64
	// HeartRate is in beats a minute, or nil.
	HeartRate *Signal
}

// Signal is a regular series that starts with its recording.
type Signal struct {
	Rate    float64   // samples a second
	Samples []float64 // NaN where missing
}
