package datasets

// Span is a stretch of time, in seconds from the start of the first epoch.
type Span struct {
	Onset    float64 `json:"onset"`
	Duration float64 `json:"duration"`
}

// End returns the time at which the span ends.
func (s Span) End() float64 { return s.Onset + s.Duration }

// Middle returns the time halfway through the span.
func (s Span) Middle() float64 { return s.Onset + s.Duration/2 }

// Event is a span that an expert has marked. Its label is empty if the file gives none.
type Event struct {
	Span
	Label string `json:"label,omitempty"`
}
