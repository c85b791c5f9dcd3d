package eventstore

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
)

// Position is a place in the log's total order. The zero Position is before the first record.
//
// Only a store gives meaning to the two numbers; everyone else compares positions, or keeps them
// as text. A log that moves to another store is renumbered, so no event may contain a position.
type Position struct {
	Major, Minor uint64
}

// After reports whether p is later than q.
func (p Position) After(q Position) bool {
	return cmp.Or(cmp.Compare(p.Major, q.Major), cmp.Compare(p.Minor, q.Minor)) > 0
}

// Share estimates how much of the way between two positions p has come, from 0 to 1.
func (p Position) Share(from, to Position) float64 {
	switch {
	case p.Major >= to.Major:
		return 1
	case p.Major <= from.Major:
		return 0
	}
	return float64(p.Major-from.Major) / float64(to.Major-from.Major)
}

// String returns the text that ParsePosition reads.
func (p Position) String() string {
	text := strconv.FormatUint(p.Major, 10)
	if p.Minor != 0 {
		text += "-" + strconv.FormatUint(p.Minor, 10)
	}
	return text
}

// ParsePosition reads the text of a Position.
func ParsePosition(text string) (Position, error) {
	major, minor, hasMinor := strings.Cut(text, "-")
	var p Position
	var err error
	if p.Major, err = strconv.ParseUint(major, 10, 63); err == nil && hasMinor {
		p.Minor, err = strconv.ParseUint(minor, 10, 63)
	}
	if err != nil {
		return Position{}, fmt.Errorf("%q is not a log position", text)
	}
	return p, nil
}
