package datasets

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sleepfold/sleepfold/internal/suggest"
)

// Filter keeps the recordings that meet all its conditions.
type Filter struct {
	// Subjects are names, or ranges of numbers such as 0..19.
	Subjects []string `json:"subjects,omitempty"`
	// Where gives attributes the values or ranges that they may have.
	Where map[string][]string `json:"where,omitempty"`
	// MinWake is the least share of wake among a subject's scored epochs.
	MinWake float64 `json:"min_wake,omitempty" min:"0" max:"1"`
}

// inRange reports whether condition is a range, which may be open at one end, and holds value.
func inRange(condition, value string) bool {
	from, to, isRange := strings.Cut(condition, "..")
	low, lowOK := parseNumber(from)
	high, highOK := parseNumber(to)
	number, ok := parseNumber(value)
	return isRange && ok && (from == "" || lowOK && number >= low) && (to == "" || highOK && number <= high)
}

// bySubject skips those not listed. Unlike an attribute, 007 is not 7.
func (f Filter) bySubject(found []candidate) error {
	var subjects []string
	for _, c := range found {
		subjects = append(subjects, c.Subject)
	}
	listed := func(condition, subject string) bool {
		return inRange(condition, subject) || strings.EqualFold(condition, subject)
	}
	for _, condition := range f.Subjects {
		if !slices.ContainsFunc(subjects, func(subject string) bool { return listed(condition, subject) }) {
			return &SettingError{"filter", suggest.Unknown("subject", condition, slices.Compact(subjects))}
		}
	}
	for i := range found {
		if len(f.Subjects) > 0 && !slices.ContainsFunc(f.Subjects, func(condition string) bool { return listed(condition, found[i].Subject) }) {
			found[i].leaveOut("not in filter.subjects")
		}
	}
	return nil
}

// byAttribute skips those with another value. An attribute that a recording
// lacks may yet come from its files, so it counts only once those were read.
func (f Filter) byAttribute(found []candidate, filesRead bool) error {
	known := map[string]bool{}
	for _, c := range found {
		for name := range c.Attributes {
			known[name] = true
		}
	}
	for _, written := range slices.Sorted(maps.Keys(f.Where)) {
		name := strings.ToLower(written)
		if filesRead && !known[name] && slices.ContainsFunc(found, func(c candidate) bool { return c.Usable() }) {
			return &SettingError{"filter", suggest.Unknown("attribute", written, slices.Sorted(maps.Keys(known)))}
		}
		for i := range found {
			value, has := found[i].Attributes[name]
			switch meets := slices.ContainsFunc(f.Where[written], func(condition string) bool {
				return inRange(condition, value) || sameValue(condition, value)
			}); {
			case has && !meets && !isNumber(value) && strings.Contains(f.Where[written][0], "..") && found[i].Skip == "":
				found[i].leaveOut(name + " is no number")
				found[i].Warnings = []string{fmt.Sprintf("%s: its %s is %q, which no range can hold, so it is skipped", found[i].Name, name, value)}
			case has && !meets:
				found[i].leaveOut(fmt.Sprintf("%s is not %s", name, strings.Join(f.Where[written], " or ")))
			case !has && filesRead && found[i].Usable():
				found[i].Skip = name + " is unknown"
			}
		}
	}
	return nil
}

func (f Filter) byWake(found []candidate) {
	wake, scored := map[string]int{}, map[string]int{}
	for _, c := range found {
		if c.Usable() {
			wake[c.Subject] += c.Stages[Wake]
			scored[c.Subject] += c.Stages.Scored()
		}
	}
	for i, c := range found {
		if c.Usable() && float64(wake[c.Subject]) < f.MinWake*float64(scored[c.Subject])-1e-9 {
			found[i].Skip = fmt.Sprintf("less than %g%% wake", 100*f.MinWake)
		}
	}
}

// leaveOut skips a recording on purpose, so that whatever is wrong with it no longer matters.
func (c *candidate) leaveOut(reason string) {
	if !c.unwanted {
		c.Skip, c.Err, c.Warnings, c.unwanted = reason, nil, nil, true
	}
}
