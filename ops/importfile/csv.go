package importfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/ops/importfile/internal/records"
)

var errNoHeader = errors.New("the file is not JSON or Firebase's CSV, and has no header with a column for the email; " +
	"add a header, name the column with --column 'NAME=email', or give --delimiter")

// csvDetector holds what the flags say about a CSV file.
type csvDetector struct {
	want, hint format
	names      columns
	shortRows  bool
}

// recognise tries each delimiter on the head of a file, and takes the one under which a row looks most like a header.
func (g csvDetector) recognise(head []byte, delimiters []rune) (layout, error) {
	var best *table
	for _, delimiter := range delimiters {
		sample := sampleRecords(head, delimiter)
		found := findTable(sample, delimiter, g.names)
		if i := slices.IndexFunc(sample, looksLikeFirebase); i >= 0 {
			// A wide table may have rows like Firebase's by chance, so a header above them counts for more.
			headed := found != nil && found.headerLine < sample[i].Line
			if g.want == formatFirebase || g.want == "" && (!headed || g.hint == formatFirebase) {
				return firebaseTable(delimiter), nil
			}
		}
		if found != nil && (best == nil || found.betterThan(best)) {
			best = found
		}
	}
	switch {
	case g.want == formatFirebase:
		return firebaseTable(delimiters[0]), nil
	case best == nil:
		return nil, errNoHeader
	case g.want != "":
		best.from = g.want
	case best.hasOurColumns():
		best.from = formatRollbook
	case best.apostrophes || g.hint == formatAuth0:
		best.from = formatAuth0
	default:
		best.from = cmp.Or(formatWithNames(best.header, false), formatCSV)
	}
	best.shortRows = g.shortRows
	return best, best.checkHeader(g.names)
}

func sampleRecords(head []byte, delimiter rune) (sample []records.Record) {
	reader := records.NewCSVReader(bytes.NewReader(head), delimiter)
	for len(sample) < sampleRows {
		record, err := reader.Next()
		if err != nil {
			break
		}
		sample = append(sample, record)
	}
	return sample
}

// csvRows turns each record that is not skipped into a row.
func csvRows(
	text io.Reader, delimiter rune, skip func(records.Record) bool, read func(records.Record) Row,
) rows {
	reader := records.NewCSVReader(text, delimiter)
	return func() (Row, error) {
		record, err := reader.Next()
		for err == nil && (isFence(record) || skip(record)) {
			record, err = reader.Next()
		}
		if err != nil {
			return Row{}, err
		}
		row := Row{Err: record.Err}
		if row.Err == nil {
			row = read(record)
		}
		row.Line = record.Line
		if row.Err != nil && len(record.Lines) > 1 {
			lastLine := record.Line + len(record.Lines) - 1
			row.Err = fmt.Errorf("%w (quotes make one row of lines %d to %d)", row.Err, record.Line, lastLine)
		}
		return row, nil
	}
}

// isFence reports whether a record is the line that Markdown puts around a block, which comes along when that is copied.
func isFence(record records.Record) bool {
	return len(record.Cells) == 1 && strings.HasPrefix(record.Cells[0], "```") && !strings.Contains(record.Cells[0], "@")
}

var errMergedRows = errors.New("a quoted cell holds what look like other rows")

// mergesRows reports whether two stray quotes have made one well-formed record of several rows.
func mergesRows(record records.Record, delimiter rune, looksLikeRow func(cells []string) bool) bool {
	if len(record.Lines) == 1 {
		return false
	}
	rows := 0
	for _, line := range record.Lines {
		if looksLikeRow(strings.Split(line, string(delimiter))) {
			rows++
		}
	}
	return rows > 1
}

func separatedBy(delimiter rune) string {
	names := map[rune]string{',': "commas", ';': "semicolons", '\t': "tabs"}
	return "separated by " + cmp.Or(names[delimiter], strconv.QuoteRune(delimiter))
}
