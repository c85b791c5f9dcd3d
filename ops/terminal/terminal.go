// Package terminal prints progress bars, and tables and JSON in which users' text cannot act on the terminal.
package terminal

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Escape spells out, as \uXXXX, each character that could move the cursor or reorder a line.
func Escape(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Table prints rows in aligned columns, with a dash for an empty cell.
func Table(out io.Writer, rows ...[]string) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cmp.Or(Escape(cell), "-")
		}
		if _, err := fmt.Fprintln(table, strings.Join(cells, "\t")); err != nil {
			return err
		}
	}
	return table.Flush()
}

// JSON prints a JSON text indented. Escaping leaves its value as it was.
func JSON(out io.Writer, text []byte) error {
	var indented bytes.Buffer
	if err := json.Indent(&indented, bytes.TrimSpace(text), "", "  "); err != nil {
		return err
	}
	for line := range strings.SplitSeq(indented.String(), "\n") {
		if _, err := fmt.Fprintln(out, Escape(line)); err != nil {
			return err
		}
	}
	return nil
}

// EscapingWriter escapes all but line breaks. Each write must end between two characters.
type EscapingWriter struct{ To io.Writer }

func (w EscapingWriter) Write(text []byte) (int, error) {
	lines := strings.Split(string(text), "\n")
	for i, line := range lines {
		lines[i] = Escape(line)
	}
	_, err := io.WriteString(w.To, strings.Join(lines, "\n"))
	return len(text), err
}

// Copy copies lines of text: escaped to a terminal, and unchanged to anything else.
func Copy(out io.Writer, from io.Reader) error {
	if !Is(out) {
		_, err := io.Copy(out, from)
		return err
	}
	lines := bufio.NewScanner(from)
	lines.Buffer(nil, math.MaxInt)
	for lines.Scan() {
		if _, err := fmt.Fprintln(out, Escape(lines.Text())); err != nil {
			return err
		}
	}
	return lines.Err()
}
