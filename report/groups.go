package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/maruel/natural"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/stats"
)

// mostGroups is the most values that each get a group of their own.
const mostGroups = 8

// grouping divides recordings by an attribute. The zero value keeps them together.
type grouping struct {
	attribute string
	values    []string
	cuts      []float64 // instead, for numbers
}

// newGrouping reads ATTRIBUTE or ATTRIBUTE:CUT,CUT,….
func newGrouping(record *experiments.Record, by string) (g grouping, err error) {
	if by == "" {
		return g, nil
	}
	wanted, cuts, cut := strings.Cut(by, ":")
	var attributes []string
	bySubject := map[experiments.Person]string{}
	for _, recording := range record.Recordings {
		for _, name := range slices.Sorted(maps.Keys(recording.Attributes)) {
			if attributes = appendNew(attributes, name); strings.EqualFold(name, wanted) && recording.Attributes[name] != "" {
				g.attribute, g.values = name, appendNew(g.values, recording.Attributes[name])
				bySubject[recording.Person()] = recording.Attributes[name]
			}
		}
	}
	if g.attribute == "" {
		return g, fmt.Errorf("%w; attributes come from a dataset's subjects table", suggest.Unknown("attribute", wanted, attributes))
	}
	slices.SortFunc(g.values, natural.Compare)
	if !cut && len(g.values) <= mostGroups {
		return g, nil
	}
	var numbers []float64
	for _, value := range bySubject {
		if number, ok := parseAttribute(value); ok {
			numbers = append(numbers, number)
		}
	}
	if 2*len(numbers) < len(bySubject) {
		if cut {
			return g, fmt.Errorf("%s is no number, so it cannot be cut; leave out :%s", g.attribute, cuts)
		}
		return g, nil
	}
	if slices.Sort(numbers); !cut {
		g.cuts = []float64{stats.Quantile(numbers, 0.5)}
		return g, nil
	}
	for _, text := range strings.Split(cuts, ",") {
		number, ok := parseAttribute(text)
		if !ok || len(g.cuts) > 0 && number <= g.cuts[len(g.cuts)-1] {
			return g, fmt.Errorf("%q are no cuts; give rising numbers, as in age:40,60", cuts)
		}
		g.cuts = append(g.cuts, number)
	}
	return g, nil
}

func parseAttribute(text string) (float64, bool) {
	text = strings.Replace(strings.TrimSpace(text), ",", ".", 1)
	number, _ := strconv.ParseFloat(text, 64)
	return number, isNumber(text)
}

func (g grouping) unknown() string { return g.attribute + " unknown" }

func (g grouping) band(i int) string {
	switch i {
	case 0:
		return fmt.Sprintf("%s under %g", g.attribute, g.cuts[0])
	case len(g.cuts):
		return fmt.Sprintf("%s %g and over", g.attribute, g.cuts[i-1])
	}
	return fmt.Sprintf("%s %g to under %g", g.attribute, g.cuts[i-1], g.cuts[i])
}

// names returns every group that there could be, in order.
func (g grouping) names() (names []string) {
	switch {
	case g.attribute == "":
		return []string{""}
	case g.cuts != nil:
		for i := range len(g.cuts) + 1 {
			names = append(names, g.band(i))
		}
	default:
		for _, value := range g.values {
			names = append(names, g.attribute+" "+value)
		}
	}
	return appendNew(names, g.unknown())
}

func (g grouping) of(recording experiments.Recording) string {
	if g.attribute == "" {
		return ""
	}
	value := recording.Attributes[g.attribute]
	switch number, ok := parseAttribute(value); {
	case value == "" || g.cuts != nil && !ok:
		return g.unknown()
	case g.cuts == nil:
		return g.attribute + " " + value
	default:
		i, onCut := slices.BinarySearch(g.cuts, number)
		if onCut {
			i++
		}
		return g.band(i)
	}
}
