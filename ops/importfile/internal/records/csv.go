package records

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

const maxLinesInRecord = 10_000

var errOpenQuote = errors.New("a quote opens a cell and does not close it; a quote inside a quoted cell is written twice")

// Record is one row of a CSV file. Cells are trimmed, except inside quotes.
type Record struct {
	// Line is where the record starts, counted from 1.
	Line int
	// Lines holds its text, which is more than one line if a quoted cell has a line break.
	Lines []string
	Cells []string
	// Err says why the line has no cells.
	Err error
}

// CSVReader hands encoding/csv one record at a time, so that a quote that is never closed costs only its own line.
type CSVReader struct {
	in        *bufio.Reader
	delimiter rune
	// looseCell matches a cell in quotes or a JSON object, with the delimiter before it and the spaces around it.
	looseCell *regexp.Regexp
	// parserInput spares each record the allocation of a buffer.
	parserInput bufio.Reader

	// pending holds the lines that were read and belong to no record yet. The first has the number line.
	pending []string
	line    int
	err     error
}

// NewCSVReader returns a reader of the records in a text.
func NewCSVReader(text io.Reader, delimiter rune) *CSVReader {
	separator := regexp.QuoteMeta(string(delimiter))
	spaces := "[" + strings.ReplaceAll(" \t\u00a0\u202f\u3000"+invisible, string(delimiter), "") + "]*"
	return &CSVReader{
		in:        bufio.NewReader(text),
		delimiter: delimiter,
		looseCell: regexp.MustCompile(`(^|` + separator + `)` + spaces + `(?:=?("(?:[^"]|"")*")|(\{.*\}))` + spaces),
		line:      1,
	}
}

// Next returns the next record that has something in a cell, or io.EOF.
func (r *CSVReader) Next() (Record, error) {
	for r.hasLine(0) {
		record := Record{Line: r.line}
		record.Cells, record.Err = r.parseNext()
		lines := 1
		for _, cell := range record.Cells {
			lines += strings.Count(cell, "\n")
		}
		record.Lines, r.pending = r.pending[:lines:lines], r.pending[lines:]
		r.line += lines
		if record.Err != nil || !Blank(record.Cells) {
			return record, nil //nolint:nilerr // The error is one record's, and reading goes on.
		}
	}
	return Record{}, r.err
}

// parseNext returns the cells of the record that starts at the first pending line.
func (r *CSVReader) parseNext() ([]string, error) {
	if len(r.pending[0]) > MaxBytes {
		return nil, errTooLong
	}
	text := r.linesUntilQuotesPair()
	cells, err := r.parse(text)
	if err != nil {
		return r.parse(r.looseCell.ReplaceAllStringFunc(text, r.standardCell))
	}
	return cells, nil
}

// linesUntilQuotesPair returns the pending lines that the next record may span.
func (r *CSVReader) linesUntilQuotesPair() string {
	lines, size, quotes := 1, len(r.pending[0]), strings.Count(r.pending[0], `"`)
	for quotes%2 == 1 && lines < maxLinesInRecord && r.hasLine(lines) && size+len(r.pending[lines]) <= MaxBytes {
		size += len(r.pending[lines])
		quotes += strings.Count(r.pending[lines], `"`)
		lines++
	}
	return strings.Join(r.pending[:lines], "\n")
}

// standardCell rewrites as RFC 4180 three forms that real files have: spaces around the quotes; ="01067", which keeps
// a spreadsheet from reading text as a number; and a JSON object without quotes, as Firebase has written custom claims.
func (r *CSVReader) standardCell(loose string) string {
	parts := r.looseCell.FindStringSubmatch(loose)
	separator, quoted, object := parts[1], parts[2], parts[3]
	switch {
	case quoted != "":
		return separator + quoted
	case jsontext.Value(object).IsValid():
		return separator + `"` + strings.ReplaceAll(object, `"`, `""`) + `"`
	}
	return loose
}

// parse returns the cells of the first record in a text.
func (r *CSVReader) parse(text string) ([]string, error) {
	if text == "" {
		return nil, nil
	}
	r.parserInput.Reset(strings.NewReader(text))
	parser := csv.NewReader(&r.parserInput)
	parser.Comma = r.delimiter
	cells, err := parser.Read()
	lines := strings.Split(text, "\n")
	if err != nil {
		return nil, explainCSVError(err, len(cells)+1, lines[0])
	}
	for i, cell := range cells {
		line, column := parser.FieldPos(i)
		if quoted := strings.HasPrefix(lines[line-1][column-1:], `"`); !quoted {
			cells[i] = Trim(cell)
		}
	}
	return cells, nil
}

func explainCSVError(err error, cell int, firstLine string) error {
	where, ok := errors.AsType[*csv.ParseError](err)
	switch {
	case !ok:
		return err
	case errors.Is(err, csv.ErrBareQuote):
		return fmt.Errorf("cell %d has a bare quote; put the cell in quotes, and write the quote twice", cell)
	case where.Line > 1 || where.Column > len(firstLine):
		return errOpenQuote
	}
	return fmt.Errorf("cell %d goes on after its closing quote; a quote inside a quoted cell is written twice", cell)
}

// hasLine reports whether pending has the index i, reading a line if need be.
// Of a line that is too long, it keeps only enough to tell.
func (r *CSVReader) hasLine(i int) bool {
	for i >= len(r.pending) && r.err == nil {
		var line strings.Builder
		for more := true; more; more = errors.Is(r.err, bufio.ErrBufferFull) {
			var part []byte
			part, r.err = r.in.ReadSlice('\n')
			if line.Len() <= MaxBytes {
				line.Write(part)
			}
		}
		if r.err == nil || errors.Is(r.err, io.EOF) && line.Len() > 0 {
			r.pending = append(r.pending, strings.TrimSuffix(line.String(), "\n"))
		}
	}
	return i < len(r.pending)
}
