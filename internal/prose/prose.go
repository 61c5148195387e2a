// Package prose words counts and lists for messages.
package prose

import (
	"fmt"
	"strings"
)

// Plural returns a count with its noun, such as "1 fit" or "2 fits".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Abridge joins up to most items, and counts the rest.
func Abridge(items []string, separator string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], separator), len(items)-most)
	}
	return strings.Join(items, separator)
}
