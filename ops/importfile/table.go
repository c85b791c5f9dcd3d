package importfile

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/internal/portable"
	"github.com/rollbook/rollbook/ops/importfile/internal/records"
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
	from      format
	// apostrophes marks Auth0's CSV, in which one opens every text.
	apostrophes bool
}

func (t *table) columnName(i int) string {
	if t.header[i] == "" {
		return "column " + strconv.Itoa(i+1)
	}
	return t.header[i]
}

func (t *table) format() format { return t.from }

func (t *table) String() string {
	return fmt.Sprintf("%s with its header on line %d, %s", t.from.describe("CSV"), t.headerLine, separatedBy(t.delimiter))
}

func (t *table) rows(text io.Reader, m *mapper) rows {
	return csvRows(text, t.delimiter, t.isHeading, func(record records.Record) Row {
		doc, err := t.document(record, m.columns, m.update)
		if err != nil {
			return Row{Err: err}
		}
		var own ownColumns
		if t.from == formatRollbook {
			own = takeOwnColumns(doc)
		}
		empty := takeEmptyAttributes(doc, m.columns)
		row := m.row(doc)
		own.applyTo(&row, m.update)
		removeAttributes(&row.User, empty)
		return row
	})
}

// isHeading reports whether a record is a title or the header, which joined files repeat.
func (t *table) isHeading(record records.Record) bool {
	if record.Line < t.headerLine {
		return !t.looksLikeRow(record.Cells) || t.email < 0
	}
	return slices.EqualFunc(record.Cells, t.header, func(cell, name string) bool {
		return strings.EqualFold(records.Trim(cell), name)
	})
}

func (t *table) looksLikeRow(cells []string) bool {
	return len(cells) >= min(t.width, len(t.header)) && (t.email < 0 || t.email < len(cells) && looksLikeEmail(cells[t.email]))
}

func looksLikeEmail(cell string) bool {
	local, host, _ := strings.Cut(records.Trim(cell), "@")
	return local != "" && !strings.Contains(local, " ") && strings.Contains(host, ".")
}

func (t *table) document(record records.Record, names columns, keepEmpty bool) (document, error) {
	cells, columns := record.Cells, len(t.header)
	switch usual := len(cells) == columns || len(cells) == t.width; {
	case record.Line < t.headerLine:
		return nil, fmt.Errorf("the row is above the header, which is on line %d", t.headerLine)
	case mergesRows(record, t.delimiter, t.looksLikeRow):
		return nil, errMergedRows
	case len(cells) > columns && (!usual || !records.Blank(cells[columns:])):
		return nil, fmt.Errorf("the row has %d cells and the header %d; a cell that holds %q needs quotes",
			len(cells), columns, t.delimiter)
	case !usual && !t.shortRows:
		return nil, fmt.Errorf("the row has %d of the header's %d cells; a cell with a line break needs quotes, "+
			"and if only empty cells at the end are missing, give --short-rows", len(cells), columns)
	}
	doc := make(document, columns)
	for i, cell := range cells[:min(len(cells), columns)] {
		if t.from == formatRollbook {
			cell = portable.UnescapeCell(cell)
		} else if t.from == formatAuth0 && t.apostrophes {
			cell = strings.TrimPrefix(cell, "'")
		}
		meant := names.meaning(t.header[i])
		// Spaces inside quotes are stray too, except in a password.
		if trimmed := records.Trim(cell); trimmed != cell && !meant.is("password") {
			cell = trimmed
		}
		if cell != "" || keepEmpty || meant.is("enabled") || meant.is("status") {
			doc[t.columnName(i)] = cell
		}
	}
	return doc, nil
}
