// Package suggest words the error for a name that is not among the valid ones.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// maxListed bounds the names that a message lists.
const maxListed = 16

// Unknown returns an error saying that name is no valid thing of its kind. It
// offers the nearest valid spelling if one is near, and lists the rest.
func Unknown(kind, name string, valid []string) error {
	message := fmt.Sprintf("unknown %s %q", kind, name)
	if len(valid) == 0 {
		return fmt.Errorf("%s; there is none to choose from", message)
	}
	list := strings.Join(valid[:min(len(valid), maxListed)], ", ")
	if len(valid) > maxListed {
		list += ", …"
	}
	if near, ok := nearest(name, valid); ok {
		return fmt.Errorf("%s; did you mean %q? (valid: %s)", message, near, list)
	}
	return fmt.Errorf("%s; use one of: %s", message, list)
}

func nearest(name string, valid []string) (best string, near bool) {
	name = strings.ToLower(name)
	least := -1
	for _, candidate := range valid {
		lower := strings.ToLower(candidate)
		distance := levenshtein.ComputeDistance(name, lower)
		if len(name) >= 3 && strings.Contains(lower, name) {
			distance = min(distance, 2)
		}
		if least < 0 || distance < least {
			best, least = candidate, distance
		}
	}
	return best, least <= (max(len(name), len(best))+1)/2
}
