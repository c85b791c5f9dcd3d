package importfile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

// findTable returns the table whose header is the likeliest of the records, or nil.
func findTable(sample []records.Record, delimiter rune, names columns) (best *table) {
	for _, record := range sample {
		t := &table{delimiter: delimiter, headerLine: record.Line, email: -1, from: formatCSV}
		identifies, hasAddress := false, false
		for i, cell := range record.Cells {
			t.header = append(t.header, records.Trim(cell))
			hasAddress = hasAddress || looksLikeEmail(cell)
			if meaning := names.meaning(t.header[i]); meaning.field != nil {
				t.known++
				identifies = identifies || meaning.field.identifies
				if meaning.is("email") && t.email < 0 {
					t.email = i
				}
			}
		}
		if identifies && !hasAddress && (best == nil || t.betterThan(best)) {
			best = t
		}
	}
	if best != nil {
		best.findWidth(sample)
		best.apostrophes = best.hasApostrophes(sample)
	}
	return best
}

func (t *table) betterThan(other *table) bool {
	return cmp.Or(t.known-other.known, len(t.header)-len(other.header)) > 0
}

func (t *table) findWidth(sample []records.Record) {
	named := len(t.header)
	for t.header[named-1] == "" {
		named--
	}
	t.width = len(t.header)
	rowsOfWidth := map[int]int{}
	for _, record := range sample {
		width := len(record.Cells)
		if record.Line > t.headerLine && width >= named && records.Blank(record.Cells[named:]) {
			rowsOfWidth[width]++
			if rowsOfWidth[width] > rowsOfWidth[t.width] {
				t.width = width
			}
		}
	}
	// A stray delimiter in a row whose last cell is empty also gives one more, so the header wins a tie.
	if rowsOfWidth[len(t.header)] == rowsOfWidth[t.width] {
		t.width = len(t.header)
	}
}

// hasApostrophes reports whether every email in the sample opens with one, as hardly any real address does.
func (t *table) hasApostrophes(sample []records.Record) (found bool) {
	for _, record := range sample {
		if t.email >= 0 && record.Line > t.headerLine && t.looksLikeRow(record.Cells) {
			email := record.Cells[t.email]
			if !strings.HasPrefix(email, "'") || strings.HasSuffix(email, "'") {
				return false
			}
			found = true
		}
	}
	return found
}

func (t *table) checkHeader(names columns) error {
	seen := map[string]bool{}
	for i := range t.header {
		name := t.columnName(i)
		if seen[domain.Fold(name)] {
			return fmt.Errorf("the header on line %d has two columns named %q; rename one", t.headerLine, name)
		}
		seen[domain.Fold(name)] = true
	}
	for _, name := range slices.Sorted(maps.Keys(names.chosen)) {
		// A secret may be named for its place inside the attributes.
		if m := names.meaning(name); !seen[name] && (!m.kept || !m.secret && !m.secondFactor) {
			return fmt.Errorf("--column names %q, which the header on line %d does not have", name, t.headerLine)
		}
	}
	return nil
}

func (t *table) hasOurColumns() bool {
	return !slices.ContainsFunc(portable.CSVHeader(false), func(ours string) bool {
		isOurs := func(name string) bool { return normalName(name) == normalName(ours) }
		return !slices.Contains(laterColumns, ours) && !slices.ContainsFunc(t.header, isOurs)
	})
}
