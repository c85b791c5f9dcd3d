package transfer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/internal/portable"
)

// tally counts the outcomes of the rows, and reports each row that was not imported.
type tally struct {
	counts map[portable.Outcome]int
	notes  []string
	access accessTally
	report func(line int, reason string)
	// duplicates is set in a dry run.
	duplicates *duplicateFinder
}

func newTally(dryRun bool, report func(line int, reason string)) *tally {
	t := &tally{counts: map[portable.Outcome]int{}, report: report}
	if dryRun {
		t.duplicates = newDuplicateFinder(maxDryRunKeys)
	}
	return t
}

func (t *tally) add(b *batch) {
	for _, r := range b.rows {
		if t.duplicates != nil {
			r.result = t.duplicates.check(r)
		}
		if r.user.Continues() && r.result.Outcome != portable.Refused {
			continue // Its user is counted already.
		}
		t.counts[r.result.Outcome]++
		if r.result.Outcome == portable.Imported {
			t.access.add(r)
		}
		if r.result.Reason != "" {
			t.report(r.line, r.result.Reason)
		}
	}
	if t.duplicates != nil && t.duplicates.fullAt > 0 {
		t.note(fmt.Sprintf("From line %d on, the dry run did not compare rows with each other, "+
			"only with those before. The import does.", t.duplicates.fullAt))
	}
	for _, note := range b.notes {
		t.note(note)
	}
}

func (t *tally) note(text string) {
	if !slices.Contains(t.notes, text) {
		t.notes = append(t.notes, text)
	}
}

func (t *tally) total() (rows int) {
	for _, count := range t.counts {
		rows += count
	}
	return rows
}

func (t *tally) String() string {
	verb := "Imported"
	if t.duplicates != nil {
		verb = "Nothing was stored. An import would add"
	}
	parts := []string{verb + " " + plural(t.counts[portable.Imported], "user")}
	for _, other := range []struct {
		outcome portable.Outcome
		words   string
	}{{portable.Present, "already here"}, {portable.Deleted, "deleted here and left out"}, {portable.Refused, "refused"}} {
		if count := t.counts[other.outcome]; count > 0 {
			parts = append(parts, fmt.Sprint(count, " ", other.words))
		}
	}
	return strings.Join(parts, "; ") + "."
}

func (t *tally) err() error {
	if refused := t.counts[portable.Refused]; refused > 0 {
		return fmt.Errorf("%s refused; correct the file and run this again, which adds no user twice", plural(refused, "row"))
	}
	return nil
}

func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
