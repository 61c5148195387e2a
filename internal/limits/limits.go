// Package limits bounds what an input file may claim, far above what real
// ones do, so that a damaged file is refused before it costs time or memory.
package limits

import "fmt"

const (
	// Channels in one file.
	Channels = 4096
	// Segments in one WFDB record.
	Segments = 100_000
	// Samples of one channel, gaps included: three days at 1,000 Hz.
	Samples = 1 << 28
	// Duration of a recording, in seconds: 31 days.
	Duration = 31 * 24 * 3600
	// Annotations in one file.
	Annotations = 10_000_000
	// LineBytes in one line of a table.
	LineBytes = 4 << 20
	// HeaderBytes in a WFDB header or a spec.
	HeaderBytes = 16 << 20
	// RecordBytes in one data record of EDF, or one frame of WFDB.
	RecordBytes = 64 << 20
	// ScriptBytes in one file that a command needs, or in all that a command model saves.
	ScriptBytes = 256 << 20
	// UnpackedBytes in a file that is unpacked, or read whole as text is.
	UnpackedBytes = 1 << 30
)

// CheckChannel refuses a channel of more samples or seconds than the limits allow.
func CheckChannel(samples, rate float64) error {
	if !(samples <= Samples && samples/rate <= Duration) {
		return fmt.Errorf("a channel spans %.4g samples and %.4g s, over the limit of %d samples or 31 days", samples, samples/rate, Samples)
	}
	return nil
}
