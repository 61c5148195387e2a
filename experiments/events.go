package experiments

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/parallel"
)

// candidate is where a step has found what may be an event.
type candidate struct {
	epoch int
	span  datasets.Span
}

// unsearched says why an epoch is not searched for events, if it is not. In a night that no expert has scored, all are.
func (s Stages) unsearched(epoch int, classes spec.Classes) string {
	switch stage := s.Stages.At(epoch); {
	case s.Format == 0:
	case !stage.Scored():
		return stage.String()
	case classes.Of(stage) < 0:
		return fmt.Sprintf("stage %s is not searched", stage)
	case s.MarkedUntil > 0 && float64(epoch+1)*s.EpochLength > s.MarkedUntil+1e-6:
		return "the expert marked no events that late"
	}
	return ""
}

// prepareEvents keeps the candidates in the searched epochs, and scales them. In the series they are numbered as if they were epochs.
func (p Preparation) prepareEvents(m Material) (out prepared, err error) {
	table := m.Tables[0]
	columns, ofEvents := table.EventColumns()
	if !ofEvents {
		return out, errors.New("the features are not those of events")
	}
	out.Columns, out.Width = columns, len(columns)
	for _, drop := range table.Dropped {
		out.Dropped = append(out.Dropped, features.Drop{Epoch: drop.Epoch, Reason: cmp.Or(m.Stages.unsearched(drop.Epoch, p.Classes), p.Steps[0].Step+": "+drop.Reason)})
	}
	for i, epoch := range table.Epochs {
		if reason := m.Stages.unsearched(epoch, p.Classes); reason == "" {
			span, row := table.Event(i)
			out.Epochs, out.Values, out.candidates = append(out.Epochs, len(out.Epochs)), append(out.Values, row...), append(out.candidates, candidate{epoch, span})
		} else if i == 0 || epoch != table.Epochs[i-1] {
			out.Dropped = append(out.Dropped, features.Drop{Epoch: epoch, Reason: reason})
		}
	}
	out.Dropped = append(out.Dropped, m.Stages.beyond(len(slices.Compact(slices.Clone(table.Epochs)))+len(table.Dropped))...)
	out.Series = p.scaling().scaled(out.Series, out.Series)
	return out, nil
}

// places returns the epoch and the span of each candidate.
func places(candidates []candidate) (epochs []int, spans []datasets.Span) {
	spans = make([]datasets.Span, len(candidates))
	for i, c := range candidates {
		epochs, spans[i] = append(epochs, c.epoch), c.span
	}
	return epochs, spans
}

// Marks returns the expert's events of the wanted kind.
func (s Stages) Marks(wanted spec.Events) (marks []datasets.Span) {
	for _, event := range s.Events {
		if event.Is(wanted.Labels) {
			marks = append(marks, event.Span)
		}
	}
	return marks
}

// meeting is a candidate and a mark that overlap enough.
type meeting struct{ candidate, mark int }

// meetings go by intersection over union. A mark without a duration meets the candidate that it lies in.
func meetings(candidates, marks []datasets.Span, least float64) (found []meeting) {
	var longest float64
	for _, mark := range marks {
		longest = max(longest, mark.Duration)
	}
	for c, span := range candidates {
		m := sort.Search(len(marks), func(m int) bool { return marks[m].Onset >= span.Onset-longest })
		for ; m < len(marks) && marks[m].Onset < span.End(); m++ {
			shared := min(span.End(), marks[m].End()) - max(span.Onset, marks[m].Onset)
			if shared >= least*(span.Duration+marks[m].Duration-shared)-1e-9 || marks[m].Duration == 0 && shared == 0 {
				found = append(found, meeting{c, m})
			}
		}
	}
	return found
}

// The classes of a candidate.
const isEvent, isOther = 0, 1

// eventTruth returns the class of each candidate, by whether it meets a mark.
func (s Stages) eventTruth(wanted spec.Events, candidates []datasets.Span) []int {
	truth := slices.Repeat([]int{isOther}, len(candidates))
	for _, m := range meetings(candidates, s.Marks(wanted), wanted.Overlap) {
		truth[m.candidate] = isEvent
	}
	return truth
}

// EventScore counts events, where a confusion matrix counts candidates.
type EventScore struct {
	// Marked are the expert's events in the stages that are searched, and Elsewhere the rest.
	Marked    int `json:"marked"`
	Elsewhere int `json:"elsewhere"`
	// Covered are those of the marked ones that meet a candidate. No model can find the others.
	Covered int `json:"covered"`
	// Detected are the candidates that the model took for events. Matched of them have a mark to themselves.
	Detected int `json:"detected"`
	Matched  int `json:"matched"`
	// Epochs are those that were searched, which last Minutes.
	Epochs  int     `json:"epochs"`
	Minutes float64 `json:"minutes"`
	// MarkedMinutes take in the epochs that the step had to drop, whose marks are misses.
	MarkedMinutes float64 `json:"marked_minutes"`
}

// scoreEvents sets the detected events against the expert's.
func (p Predicted) scoreEvents(wanted spec.Events, classes spec.Classes, expert Stages) *EventScore {
	s := &EventScore{Epochs: len(slices.Compact(slices.Clone(p.Epochs)))}
	s.Minutes = float64(s.Epochs) * expert.EpochLength / 60
	searchable := slices.DeleteFunc(parallel.Indexes(expert.Stages), func(epoch int) bool { return expert.unsearched(epoch, classes) != "" })
	s.MarkedMinutes = float64(len(searchable)) * expert.EpochLength / 60
	marks := expert.Marks(wanted)
	covered, choices := make([]bool, len(marks)), make([][]int, len(p.Spans))
	for _, m := range meetings(p.Spans, marks, wanted.Overlap) {
		covered[m.mark], choices[m.candidate] = true, append(choices[m.candidate], m.mark)
	}
	for m, mark := range marks {
		switch {
		case covered[m]:
			s.Marked, s.Covered = s.Marked+1, s.Covered+1
		case mark.Middle() >= 0 && expert.unsearched(int(mark.Middle()/expert.EpochLength), classes) == "":
			s.Marked++
		default:
			s.Elsewhere++
		}
	}
	// As many pairs as can be: a detection may take another's mark if that one can move on to a free one.
	owners := map[int]int{}
	var claim func(detection int, tried map[int]bool) bool
	claim = func(detection int, tried map[int]bool) bool {
		return slices.ContainsFunc(choices[detection], func(mark int) bool {
			if tried[mark] {
				return false
			}
			tried[mark] = true
			owner, taken := owners[mark]
			if taken && !claim(owner, tried) {
				return false
			}
			owners[mark] = detection
			return true
		})
	}
	for c, class := range p.Classes {
		if class == isEvent {
			s.Detected++
			claim(c, map[int]bool{})
		}
	}
	s.Matched = len(owners)
	return s
}

// Plus pools two scores, either of which may be nil.
func (s *EventScore) Plus(t *EventScore) *EventScore {
	if s == nil || t == nil {
		return cmp.Or(s, t)
	}
	return &EventScore{s.Marked + t.Marked, s.Elsewhere + t.Elsewhere, s.Covered + t.Covered, s.Detected + t.Detected, s.Matched + t.Matched, s.Epochs + t.Epochs, s.Minutes + t.Minutes, s.MarkedMinutes + t.MarkedMinutes}
}

// Metric returns one of [spec.EventMetrics], or NaN. The score may be nil.
func (s *EventScore) Metric(name string) float64 {
	if s == nil || s.Epochs == 0 && s.Marked == 0 {
		return math.NaN()
	}
	ratio := func(count int, whole float64) float64 {
		if whole == 0 {
			return math.NaN()
		}
		return float64(count) / whole
	}
	switch name {
	case "event_precision":
		return ratio(s.Matched, float64(s.Detected))
	case "event_recall":
		return ratio(s.Matched, float64(s.Marked))
	case "event_f1":
		return ratio(2*s.Matched, float64(s.Detected+s.Marked))
	case "event_coverage":
		return ratio(s.Covered, float64(s.Marked))
	case "event_density":
		return ratio(s.Detected, s.Minutes)
	case "marked_density":
		return ratio(s.Marked, s.MarkedMinutes)
	}
	return math.NaN()
}
