// Package timezone checks the names of time zones, also on a machine that has no zone files.
package timezone

import (
	"errors"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // for a machine with no zone files
)

// namePattern keeps out the other files of a machine's zone directory, and other paths to a zone's file.
var namePattern = regexp.MustCompile(`^([A-Z][\w+-]*(/[A-Z][\w+-]*)*)?$`)

// Parse accepts the name of an IANA time zone, or nothing.
func Parse(s string) (string, error) {
	s = strings.TrimSpace(s)
	if _, err := time.LoadLocation(s); err != nil || s == "Local" || !namePattern.MatchString(s) {
		return "", errors.New("must be an IANA time zone, such as Europe/Paris")
	}
	return s, nil
}

// Load returns the zone with a name that Parse accepts. No name is UTC.
func Load(s string) (*time.Location, error) {
	name, err := Parse(s)
	if err != nil {
		return nil, err
	}
	return time.LoadLocation(name)
}
