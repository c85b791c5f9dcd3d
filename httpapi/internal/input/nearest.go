package input

import (
	"cmp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the known name that takes the fewest edits to reach, ignoring case. There must be at least one.
func Nearest(name string, known []string) string {
	name = strings.ToLower(fieldName(name)) // The cost grows with the length.
	distance := func(to string) int { return levenshtein.ComputeDistance(name, strings.ToLower(to)) }
	return slices.MinFunc(known, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
}
