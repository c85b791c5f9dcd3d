package importfile

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/importfile/internal/csvscan"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/portable"
)

// table is a CSV file with a header.
type table struct {
	delimiter  rune
	header     []string
	headerLine int
	// known counts the columns that are fields. email is the place of that column, or -1.
	known, email int
	// width is the number of cells that most rows have. It differs from the header's if only one of them ends in a delimiter.
	width     int
	shortRows bool
	// own marks our own export, whose cells are escaped.
	own bool
}

// findTable returns the table whose header is the likeliest of the records, or nil.
func findTable(sample []csvscan.Record, delimiter rune, names columns) (best *table) {
	for _, record := range sample {
		t := &table{delimiter: delimiter, headerLine: record.Line, email: -1}
		identifies, hasAddress := false, false
		for i, cell := range record.Cells {
			t.header = append(t.header, csvscan.Trim(cell))
			hasAddress = hasAddress || looksLikeEmail(cell)
			if meaning, ok := names.meaning(t.header[i]); ok {
				t.known++
				identifies = identifies || meaning.field.identifies
				if meaning.field.name == "email" && t.email < 0 {
					t.email = i
				}
			}
		}
		if identifies && !hasAddress && (best == nil || t.betterThan(best)) {
			best = t
		}
	}
	if best != nil {
		best.measure(sample)
	}
	return best
}

func (t *table) betterThan(other *table) bool {
	return cmp.Or(t.known-other.known, len(t.header)-len(other.header)) > 0
}

func (t *table) measure(sample []csvscan.Record) {
	named := len(t.header)
	for t.header[named-1] == "" {
		named--
	}
	t.width = len(t.header)
	rowsOfWidth := map[int]int{}
	for _, record := range sample {
		if width := len(record.Cells); record.Line > t.headerLine && width >= named && csvscan.Blank(record.Cells[named:]) {
			if rowsOfWidth[width]++; rowsOfWidth[width] > rowsOfWidth[t.width] {
				t.width = width
			}
		}
	}
	// A stray delimiter in a row whose last cell is empty also gives one more, so the header wins a tie.
	if rowsOfWidth[len(t.header)] == rowsOfWidth[t.width] {
		t.width = len(t.header)
	}
}

func (t *table) checkHeader() error {
	seen := map[string]bool{}
	for i := range t.header {
		name := t.columnName(i)
		if !utf8.ValidString(name) {
			return fmt.Errorf("line %d: %w", t.headerLine, errNotUTF8)
		} else if seen[domain.Fold(name)] {
			return fmt.Errorf("the header on line %d has two columns named %q; rename one", t.headerLine, name)
		}
		seen[domain.Fold(name)] = true
	}
	return nil
}

func (t *table) columnName(i int) string {
	if t.header[i] == "" {
		return "column " + strconv.Itoa(i+1)
	}
	return t.header[i]
}

func (t *table) hasOurColumns() bool {
	return !slices.ContainsFunc(portable.CSVHeader(false), func(ours string) bool {
		return !slices.ContainsFunc(t.header, func(name string) bool { return spelling(name) == spelling(ours) })
	})
}

func (t *table) format() format {
	if t.own {
		return formatRollbook
	}
	return formatCSV
}

func (t *table) String() string {
	return fmt.Sprintf("%sCSV with its header on line %d, %s", formatNames[t.format()], t.headerLine, separatedBy(t.delimiter))
}

func (t *table) rows(text io.Reader, m *mapper) rows {
	return csvRows(text, t.delimiter, t.isHeading, func(record csvscan.Record) (portable.User, error) {
		doc, err := t.document(record, m.columns)
		if err != nil {
			return portable.User{}, err
		}
		return m.user(t.format(), doc)
	})
}

// isHeading reports whether a record is a title or the header, which joined files repeat.
func (t *table) isHeading(record csvscan.Record) bool {
	if record.Line < t.headerLine {
		return !t.looksLikeRow(record.Cells) || t.email < 0
	}
	return slices.EqualFunc(record.Cells, t.header, func(cell, name string) bool { return strings.EqualFold(csvscan.Trim(cell), name) })
}

func (t *table) looksLikeRow(cells []string) bool {
	return len(cells) >= min(t.width, len(t.header)) && (t.email < 0 || t.email < len(cells) && looksLikeEmail(cells[t.email]))
}

func looksLikeEmail(cell string) bool {
	local, host, _ := strings.Cut(csvscan.Trim(cell), "@")
	return local != "" && !strings.Contains(local, " ") && strings.Contains(host, ".")
}

func (t *table) document(record csvscan.Record, names columns) (document, error) {
	cells, columns := record.Cells, len(t.header)
	switch usual := len(cells) == columns || len(cells) == t.width; {
	case record.Line < t.headerLine:
		return nil, fmt.Errorf("the row is above the header, which is on line %d", t.headerLine)
	case swallowsRows(record, t.delimiter, t.looksLikeRow):
		return nil, errSwallowed
	case len(cells) > columns && (!usual || !csvscan.Blank(cells[columns:])):
		return nil, fmt.Errorf("the row has %d cells and the header %d; a cell that holds %q needs quotes", len(cells), columns, t.delimiter)
	case !usual && !t.shortRows:
		return nil, fmt.Errorf("the row has %d of the header's %d cells; a cell with a line break needs quotes, "+
			"and if only empty cells at the end are missing, give --short-rows", len(cells), columns)
	}
	doc := make(document, columns)
	for i, cell := range cells[:min(len(cells), columns)] {
		if t.own {
			cell = portable.UnescapeCell(cell)
		}
		// Spaces inside quotes are stray too, except in a password.
		if trimmed := csvscan.Trim(cell); trimmed != cell && !names.isPassword(t.header[i]) {
			cell = trimmed
		}
		if cell != "" {
			doc[t.columnName(i)] = cell
		}
	}
	return doc, nil
}
