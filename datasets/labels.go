package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/scoring"
	"github.com/sleepfold/sleepfold/datasets/table"
	"github.com/sleepfold/sleepfold/internal/limits"
)

// maxLabelsShown bounds the labels that a message lists.
const maxLabelsShown = 16

var errNoStages = errors.New("it holds no stage of wake or sleep")

// LabelError is a file of stages with labels whose meaning is unknown.
type LabelError struct {
	Labels []string // in natural order
	place  string   // of the first
}

func (e *LabelError) Error() string {
	shown := e.Labels[:min(len(e.Labels), maxLabelsShown)]
	return fmt.Sprintf("%s: the labels %s name no stage, and labs use numbers differently; set a preset, or give the dataset "+
		"%s with each STAGE one of W, N1, N2, N3, N4, REM, movement, unscored", e.place, strings.Join(shown, ", "), CodesToWrite(shown))
}

// CodesToWrite returns the line of a spec that says what the labels mean, with
// the stages left to fill in.
func CodesToWrite(labels []string) string {
	entries := make([]string, len(labels))
	for i, label := range labels {
		if !isNumber(label) || strings.Contains(label, ",") {
			label = strconv.Quote(label)
		}
		entries[i] = label + ": STAGE"
	}
	return "stage_codes: {" + strings.Join(entries, ", ") + "}"
}

func place(mark scoring.Mark) string {
	if mark.Line > 0 {
		return fmt.Sprintf("line %d", mark.Line)
	}
	return fmt.Sprintf("at %.6g s", mark.Onset)
}

func checkTimes(mark scoring.Mark, shift float64) error {
	if math.Abs(mark.Onset+shift)+mark.Duration <= limits.Duration && mark.Duration >= 0 {
		return nil
	}
	return fmt.Errorf("%s: an onset of %.6g s with a duration of %.6g s lies in no recording; they must be seconds from its start", place(mark), mark.Onset, mark.Duration)
}

// interpret gives each mark its stage, and its start and end in seconds.
func (s Scoring) interpret(marks scoring.Marks, shift float64, warn func(...string)) ([]span, error) {
	step := cmp.Or(marks.Step, s.Step)
	type meaning struct {
		stage Stage
		known bool
	}
	meanings := map[string]meaning{}
	var spans []span
	var unknown []scoring.Mark
	for _, mark := range marks.List {
		m, seen := meanings[mark.Label]
		if !seen {
			m.stage, m.known = s.Codes.lookup(mark.Label)
			meanings[mark.Label] = m
		}
		if marks.Axis == scoring.Steps {
			mark.Onset, mark.Duration = mark.Onset*step, step
		}
		if !m.known {
			unknown = append(unknown, mark)
			continue
		}
		if err := checkTimes(mark, shift); err != nil {
			return nil, err
		}
		start := mark.Onset + shift
		spans = append(spans, span{start, start + mark.Duration, m.stage, mark})
	}
	if err := judgeUnknown(unknown, spans, marks.Mixed, step, warn); err != nil {
		return nil, err
	}
	if marks.Mixed {
		// An event called "movement" or "artefact" is no epoch of that.
		spans = slices.DeleteFunc(spans, func(s span) bool { return !s.stage.Scored() && s.end-s.start < step/2 })
	}
	if !slices.ContainsFunc(spans, func(s span) bool { return s.stage.Scored() }) && (marks.Mixed || len(spans) == 0) {
		return nil, errNoStages
	}
	slices.SortStableFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	extendPoints(spans, step, warn)
	return spans, checkOverlaps(spans)
}

// judgeUnknown refuses unknown labels. Among other events, it refuses only
// those that look like stages, and warns of those that last as stages do.
func judgeUnknown(unknown []scoring.Mark, known []span, mixed bool, step float64, warn func(...string)) error {
	namesNREM := slices.ContainsFunc(known, func(s span) bool { return N1 <= s.stage && s.stage <= N4 })
	var refusal *LabelError
	var ignored []string
	seen := map[string]bool{}
	for _, mark := range unknown {
		lasting := mark.Duration > 0 && math.Mod(mark.Duration, step) == 0
		switch {
		case seen[mark.Label]:
		case !mixed || strings.HasPrefix(table.Fold(mark.Label), "sleepstage") || !namesNREM && (isNumber(mark.Label) || lasting):
			refusal = cmp.Or(refusal, &LabelError{place: place(mark)})
			refusal.Labels, seen[mark.Label] = append(refusal.Labels, mark.Label), true
		case lasting:
			ignored, seen[mark.Label] = append(ignored, mark.Label), true
		}
	}
	if refusal != nil {
		slices.SortFunc(refusal.Labels, compareNames)
		return curedError{refusal}
	}
	if len(ignored) > 0 {
		warn(fmt.Sprintf("the labels %q last whole epochs but are taken as events; if they are stages, add them to stage_codes", ignored[:min(len(ignored), maxLabelsShown)]))
	}
	return nil
}
