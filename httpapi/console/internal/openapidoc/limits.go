package openapidoc

import (
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

// limits words each pair of bounds that a schema sets, as in "2 to 255 characters".
func limits(s *schema.Schema) []string {
	phrases := []string{
		bounds(s.MinLength, s.MaxLength, " characters"),
		bounds(s.Minimum, s.Maximum, ""),
		bounds(s.MinItems, s.MaxItems, " items"),
		bounds(s.MinProperties, s.MaxProperties, " keys"),
	}
	return slices.DeleteFunc(phrases, func(phrase string) bool { return phrase == "" })
}

func bounds(low, high *int, unit string) string {
	switch {
	case low == nil && high == nil:
		return ""
	case low == nil:
		return fmt.Sprintf("at most %d%s", *high, unit)
	case high == nil && *low == 1 && unit != "":
		return "not empty"
	case high == nil:
		return fmt.Sprintf("at least %d%s", *low, unit)
	case *low == *high:
		return fmt.Sprintf("exactly %d%s", *low, unit)
	}
	return fmt.Sprintf("%d to %d%s", *low, *high, unit)
}
