package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/frame"
)

// difference is how a recomputed thing stands to the stored one.
type difference struct {
	verdict Verdict
	// where is the first place with that verdict.
	where string
}

func (d difference) Error() string { return d.where }

var same = difference{verdict: Identical}

func (d difference) or(other difference) difference {
	if worse(d.verdict, other.verdict) != d.verdict {
		return other
	}
	return d
}

func compareNumbers(stored, again, tolerance float64, place func() string) difference {
	if stored == again {
		return same
	}
	d := difference{Different, fmt.Sprintf("%s is %v as stored and %v when worked out again", place(), stored, again)}
	if math.Abs(stored-again) <= tolerance*max(1, math.Abs(stored), math.Abs(again)) {
		d.verdict = WithinTolerance
	}
	return d
}

func compareValues[T any](stored, again T, tolerance float64) difference {
	first, _ := json.Marshal(stored) // both are made to be stored
	second, _ := json.Marshal(again)
	return compareJSON("", first, second, tolerance)
}

// compareJSON allows a tolerance only to numbers that are not both whole, since those are counts.
func compareJSON(path string, stored, again json.RawMessage, tolerance float64) difference {
	if bytes.Equal(stored, again) {
		return same
	}
	d := same
	var objects [2]map[string]json.RawMessage
	var lists [2][]json.RawMessage
	x, xErr := strconv.ParseFloat(string(stored), 64)
	y, yErr := strconv.ParseFloat(string(again), 64)
	switch {
	case xErr == nil && yErr == nil:
		if x == math.Trunc(x) && y == math.Trunc(y) {
			tolerance = 0
		}
		return compareNumbers(x, y, tolerance, func() string { return path })
	case json.Unmarshal(stored, &objects[0]) == nil && json.Unmarshal(again, &objects[1]) == nil:
		keys := slices.AppendSeq(slices.Collect(maps.Keys(objects[0])), maps.Keys(objects[1]))
		for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
			d = d.or(compareJSON(strings.TrimPrefix(path+"."+key, "."), objects[0][key], objects[1][key], tolerance))
		}
	case json.Unmarshal(stored, &lists[0]) == nil && json.Unmarshal(again, &lists[1]) == nil:
		if len(lists[0]) != len(lists[1]) {
			return difference{Different, fmt.Sprintf("%s has %d items as stored and %d when worked out again", path, len(lists[0]), len(lists[1]))}
		}
		for i := 0; i < len(lists[0]) && d.verdict != Different; i++ {
			d = d.or(compareJSON(fmt.Sprintf("%s[%d]", path, i), lists[0][i], lists[1][i], tolerance))
		}
	default:
		return difference{Different, fmt.Sprintf("%s is %.40s as stored and %.40s when worked out again", path, orAbsent(stored), orAbsent(again))}
	}
	return d
}

func orAbsent(value json.RawMessage) string {
	if len(value) == 0 {
		return "absent"
	}
	return string(value)
}

// compareObjects compares two outputs whose bytes differ.
func compareObjects(stored, again []byte, tolerance float64) difference {
	d := difference{WithinTolerance, "the values are the same, in other bytes"}
	if json.Valid(stored) {
		return compareJSON("", stored, again, tolerance).orElse(d)
	}
	first, firstErr := frame.Decode(stored)
	second, secondErr := frame.Decode(again)
	if firstErr != nil || secondErr != nil || !slices.EqualFunc(first, second, func(a, b frame.Column) bool { return a.Name == b.Name && a.Kind == b.Kind }) {
		return difference{Different, "the columns differ"}
	}
	found := same
	for j, column := range first {
		if column.Len() != second[j].Len() {
			return difference{Different, fmt.Sprintf("it has %d rows as stored and %d when worked out again", column.Len(), second[j].Len())}
		}
		for i := 0; i < column.Len() && found.verdict != Different; i++ {
			place := func() string { return fmt.Sprintf("%s in row %d", column.Name, i+1) }
			if column.Kind == frame.Float {
				found = found.or(compareNumbers(column.Floats[i], second[j].Floats[i], tolerance, place))
			} else if column.Text(i) != second[j].Text(i) {
				found = difference{Different, fmt.Sprintf("%s is %s as stored and %s when worked out again", place(), column.Text(i), second[j].Text(i))}
			}
		}
	}
	return found.orElse(d)
}

func (d difference) orElse(fallback difference) difference {
	if d.verdict == Identical {
		return fallback
	}
	return d
}
