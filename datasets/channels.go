package datasets

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/datasets/table"
)

// Channels gives each role the labels to try, in order.
type Channels map[Role][]string

// Roles returns the roles in order of name.
func (c Channels) Roles() []Role { return slices.Sorted(maps.Keys(c)) }

// usualLabels match folded labels, the likelier first.
var usualLabels = map[Role][]*regexp.Regexp{
	ECG:       patterns(`^e[ck]g$`, `^(e[ck]g)?(lead|ml)?(ii|2)$`, `e[ck]g`, `^(lead|ml)?(i|iii|v\d?|av[rlf]|mcl\d)$`),
	HeartRate: patterns(`^(i?hr|heartrate)(bpm)?$`),
	EEG:       patterns(`^(eeg)?(c4|c3|fpz|cz)`, `^eeg`),
	EOG:       patterns(`eog|^(loc|roc|e1m2|lefteye)`),
	EMG:       patterns(`chin|submental`, `emg`),
	Airflow:   patterns(`flow|nasal|therm`),
}

func patterns(expressions ...string) (compiled []*regexp.Regexp) {
	for _, expression := range expressions {
		compiled = append(compiled, regexp.MustCompile(expression))
	}
	return compiled
}

// guess returns the channel whose label suggests the role, or -1.
func (f signalFile) guess(role Role) int {
	for _, usual := range usualLabels[role] {
		if i := slices.IndexFunc(f.channels, func(c channel) bool { return c.err == nil && usual.MatchString(table.Fold(c.label)) }); i >= 0 {
			return i
		}
	}
	return -1
}

// guessChannels gives a role to each channel whose label suggests one. A heart
// rate beside an ECG is mostly an oximeter's, too smooth to be of use.
func (f signalFile) guessChannels() Channels {
	channels := Channels{}
	for role := range usualLabels {
		if i := f.guess(role); i >= 0 && (role != HeartRate || f.guess(ECG) < 0) {
			channels[role] = []string{f.names()[i]}
		}
	}
	return channels
}

// names returns the labels, with #1, #2 and so on after those that are repeated.
func (f signalFile) names() []string {
	counts, turns := map[string]int{}, map[string]int{}
	for _, c := range f.channels {
		counts[c.label]++
	}
	names := make([]string, len(f.channels))
	for i, c := range f.channels {
		if names[i] = c.label; counts[c.label] > 1 {
			turns[c.label]++
			names[i] += "#" + strconv.Itoa(turns[c.label])
		}
	}
	return names
}

// find returns the first of the labels that names one usable channel. Case,
// spaces and punctuation count only where they tell channels apart.
func (f signalFile) find(labels []string) (int, error) {
	names := f.names()
	var unusable error
	for _, label := range labels {
		var matches []int
		if i := slices.Index(names, label); i >= 0 {
			matches = []int{i}
		} else {
			for i, c := range f.channels {
				if strings.EqualFold(names[i], label) || table.Fold(label) != "" && table.Fold(c.label) == table.Fold(label) {
					matches = append(matches, i)
				}
			}
		}
		switch {
		case len(matches) > 1:
			return 0, fmt.Errorf("%d channels are called %q; choose one as %q or %q", len(matches), label, names[matches[0]], names[matches[1]])
		case len(matches) == 0:
		case f.channels[matches[0]].err == nil:
			return matches[0], nil
		case unusable == nil:
			unusable = fmt.Errorf("the channel %q cannot be read, as %w; choose another, or exclude the recording", label, f.channels[matches[0]].err)
		}
	}
	if unusable != nil {
		return 0, unusable
	}
	return 0, fmt.Errorf("no channel is called %s; name one of %s, or exclude the recording", quoteAll(labels, " or "), quoteAll(names, ", "))
}

func quoteAll(texts []string, separator string) string {
	const most = 40
	var quoted []string
	for _, text := range texts[:min(len(texts), most)] {
		quoted = append(quoted, strconv.Quote(text))
	}
	if len(texts) > most {
		quoted = append(quoted, "…")
	}
	return strings.Join(quoted, separator)
}
