// Package csvscan splits delimited text into records. Unlike encoding/csv, it takes spaces around quotes,
// bounds a record's size, and after a quote that is never closed goes on with the very next line.
package csvscan

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
)

const maxLinesInRecord = 10_000

var errOpenQuote = errors.New("a quote opens a cell and does not close it; a quote inside a quoted cell is written twice")

// Record is one row of cells. Cells are trimmed, except inside quotes.
type Record struct {
	// Line is where the record starts, counted from 1.
	Line int
	// Lines holds its text, which is more than one line if a quoted cell has a line break.
	Lines []string
	Cells []string
	// Fault says why the line could not be split.
	Fault error
}

// Scanner reads records from text whose lines end in a line feed.
type Scanner struct {
	in        *bufio.Reader
	delimiter string
	maxBytes  int
	// ahead holds the lines that were read and belong to no record yet. The first is number passed+1.
	ahead  []string
	passed int
	err    error
}

// New returns a Scanner whose records are at most maxBytes long.
func New(text io.Reader, delimiter rune, maxBytes int) *Scanner {
	return &Scanner{in: bufio.NewReaderSize(text, 16<<10), delimiter: string(delimiter), maxBytes: maxBytes}
}

// Next returns the next record that has something in a cell, or io.EOF.
func (s *Scanner) Next() (Record, error) {
	for s.has(0) {
		cells, lines, fault := s.split()
		if fault != nil {
			cells, lines = nil, 1
		}
		record := Record{Line: s.passed + 1, Lines: s.ahead[:lines:lines], Cells: cells, Fault: fault}
		s.ahead, s.passed = s.ahead[lines:], s.passed+lines
		if record.Fault != nil || !Blank(cells) {
			return record, nil //nolint:nilerr // A fault is one record's, and the scan goes on.
		}
	}
	return Record{}, s.err
}

// Blank reports whether the cells hold nothing but spaces.
func Blank(cells []string) bool {
	for _, cell := range cells {
		if Trim(cell) != "" {
			return false
		}
	}
	return true
}

// Trim removes the spaces around a text, the invisible ones included.
func Trim(text string) string { return strings.TrimFunc(text, isSpace) }

// A byte-order mark turns up inside files that were joined, and DOS ends a file with Ctrl-Z.
func isSpace(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\x1a' }

// split reads the record that starts at the first line ahead.
func (s *Scanner) split() (cells []string, lines int, fault error) {
	rest, lines, size := s.ahead[0], 1, len(s.ahead[0])
	if size > s.maxBytes {
		return nil, 0, fmt.Errorf("the row is longer than %d KiB", s.maxBytes>>10)
	}
	cells = make([]string, 0, strings.Count(rest, s.delimiter)+1)
	for more := true; more; {
		cell, after, found := strings.Cut(rest, s.delimiter)
		lead, _, quoted := strings.Cut(cell, `"`)
		if !quoted {
			cells, rest, more = append(cells, Trim(cell)), after, found
			continue
		}
		if object, after, found, ok := s.cutObject(rest); ok {
			cells, rest, more = append(cells, object), after, found
			continue
		}
		// ="01067" is how an export keeps a spreadsheet from reading text as a number.
		if lead := Trim(lead); lead != "" && lead != "=" {
			return nil, 0, fmt.Errorf("cell %d has a bare quote; put the cell in quotes, and write the quote twice", len(cells)+1)
		}

		var text strings.Builder
		for rest = rest[len(lead)+1:]; ; {
			part, after, found := strings.Cut(rest, `"`)
			text.WriteString(part)
			if !found {
				if lines == maxLinesInRecord || !s.has(lines) || size+len(s.ahead[lines]) > s.maxBytes {
					return nil, 0, errOpenQuote
				}
				text.WriteByte('\n')
				rest, size, lines = s.ahead[lines], size+len(s.ahead[lines]), lines+1
			} else if rest, found = strings.CutPrefix(after, `"`); found {
				text.WriteByte('"')
			} else {
				break
			}
		}
		if cell, rest, more = strings.Cut(rest, s.delimiter); Trim(cell) != "" {
			if lines > 1 {
				return nil, 0, errOpenQuote
			}
			return nil, 0, fmt.Errorf("cell %d goes on after its closing quote; a quote inside a quoted cell is written twice", len(cells)+1)
		}
		cells = append(cells, text.String())
	}
	return cells, lines, nil
}

// cutObject takes a cell that is a JSON object without quotes around it, as Firebase has written its custom claims.
// The object's own syntax tells where it ends.
func (s *Scanner) cutObject(text string) (object, rest string, more, ok bool) {
	if !strings.HasPrefix(strings.TrimLeft(text, " "), "{") {
		return "", "", false, false
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	var value json.RawMessage
	if decoder.Decode(&value) != nil {
		return "", "", false, false
	}
	gap, rest, more := strings.Cut(text[decoder.InputOffset():], s.delimiter)
	return string(value), rest, more, Trim(gap) == ""
}

// has reports whether there is an ith line ahead, reading it if need be. Of an overlong line it keeps enough to tell.
func (s *Scanner) has(i int) bool {
	for i >= len(s.ahead) && s.err == nil {
		var line strings.Builder
		for s.err = bufio.ErrBufferFull; errors.Is(s.err, bufio.ErrBufferFull); {
			var part []byte
			if part, s.err = s.in.ReadSlice('\n'); line.Len() <= s.maxBytes {
				line.Write(part)
			}
		}
		if s.err == nil || errors.Is(s.err, io.EOF) && line.Len() > 0 {
			s.ahead = append(s.ahead, strings.TrimSuffix(line.String(), "\n"))
		}
	}
	return i < len(s.ahead)
}
