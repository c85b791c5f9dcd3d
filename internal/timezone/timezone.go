// Package timezone checks the names of time zones, also on a machine that has no zone files.
package timezone

import (
	"errors"
	"strings"
	"time"
	_ "time/tzdata"
)

// Parse accepts the name of an IANA time zone, or nothing.
func Parse(s string) (string, error) {
	s = strings.TrimSpace(s)
	if _, err := time.LoadLocation(s); err != nil || s == "Local" {
		return "", errors.New("must be an IANA time zone, such as Europe/Paris")
	}
	return s, nil
}
