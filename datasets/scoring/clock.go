package scoring

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

const (
	hour = 3600
	day  = 24 * hour
)

// clockTime finds a time of day, with or without a date before it. The date is
// of no use: 01/02 has two readings, and a recording's is often withheld.
var clockTime = regexp.MustCompile(`(?i)(?:^|[ T])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]m)?`)

func parseClock(cell string) (seconds float64, ok bool) {
	match := clockTime.FindStringSubmatch(cell)
	if match == nil {
		return 0, false
	}
	hours, _ := strconv.Atoi(match[1])
	minutes, _ := strconv.Atoi(match[2])
	seconds, _ = parseSeconds("0" + match[3])
	switch strings.ToLower(match[4]) {
	case "am":
		hours %= 12
	case "pm":
		hours = hours%12 + 12
	}
	return float64(hours*hour+minutes*60) + seconds, minutes < 60 && seconds < 61
}

// Between returns the seconds from one time of day to another, across midnight
// if need be: from three hours back to 21 ahead.
func Between(from, to float64) float64 {
	ahead := math.Mod(math.Mod(to-from, day)+day, day)
	if ahead >= 21*hour {
		return ahead - day
	}
	return ahead
}
