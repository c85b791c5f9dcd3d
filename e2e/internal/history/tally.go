package history

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// outcomes are what a run must have seen for its checks to mean something.
var outcomes = map[string]func(Op) bool{
	"creates":             func(op Op) bool { return op.Succeeded() && op.Kind == Create },
	"keyed patches":       func(op Op) bool { return op.Succeeded() && op.Kind == Patch && op.Keyed },
	"unkeyed patches":     func(op Op) bool { return op.Succeeded() && op.Kind == Patch && !op.Keyed },
	"email changes":       func(op Op) bool { return op.Succeeded() && op.Kind == Patch && op.Email != "" },
	"If-Match held":       func(op Op) bool { return op.Succeeded() && op.Kind == Patch && op.Stamp != "" },
	"If-Match failed":     func(op Op) bool { return op.Status == http.StatusPreconditionFailed },
	"emails refused":      func(op Op) bool { return op.Status == http.StatusConflict && op.Email != "" },
	"syncs":               func(op Op) bool { return op.Succeeded() && len(op.Synced) > 0 },
	"records":             func(op Op) bool { return op.Succeeded() && op.Kind == AddRecord },
	"reads":               func(op Op) bool { return op.Succeeded() && len(op.Seen) > 0 },
	"deletes":             func(op Op) bool { return op.Succeeded() && op.Kind == Delete && !op.Erase },
	"erasures":            func(op Op) bool { return op.Succeeded() && op.Erase },
	"grants":              func(op Op) bool { return op.Succeeded() && op.Kind == Grant },
	"revocations":         func(op Op) bool { return op.Succeeded() && op.Kind == Revoke },
	"last owners refused": func(op Op) bool { return op.Status == http.StatusConflict && (op.Kind == Delete || op.Kind == Revoke) },
	"writes retried":      func(op Op) bool { return op.Succeeded() && op.Attempts > 1 },
	"writes unanswered":   func(op Op) bool { return op.Status == Unknown && op.Kind != Read },
}

// Tally counts operations by outcome.
type Tally map[string]int

// Count tallies operations.
func Count(ops []Op) Tally {
	tally := Tally{}
	for name, is := range outcomes {
		tally[name] = 0
		for _, op := range ops {
			if is(op) {
				tally[name]++
			}
		}
	}
	return tally
}

// Short returns a finding for each count that is below the least.
func (t Tally) Short(least int) (findings []Finding) {
	for name, n := range t {
		if n < least {
			findings = append(findings, Finding{Exercised, fmt.Sprintf("%s: %d, want %d or more", name, n, least)})
		}
	}
	return findings
}

func (t Tally) String() string {
	var counts []string
	for _, name := range slices.Sorted(maps.Keys(t)) {
		counts = append(counts, fmt.Sprintf("%s: %d", name, t[name]))
	}
	return strings.Join(counts, ", ")
}
