package records

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"
)

// cursor is a position in a text, from which one can look ahead by a little more than a row.
type cursor struct {
	in   *bufio.Reader
	line int
	// indent is the number of spaces that open the line, and inIndent says that nothing else has come yet.
	indent   int
	inIndent bool
	// lookedAhead is how many bytes beyond the position Read has returned.
	lookedAhead int
}

func newCursor(text io.Reader) *cursor {
	return &cursor{in: bufio.NewReaderSize(text, MaxBytes+64<<10), line: 1, inIndent: true}
}

// Read looks further ahead without moving the position. It fails with bufio.ErrBufferFull at the limit.
func (c *cursor) Read(p []byte) (int, error) {
	const step = 1 << 10 // What is read beyond a row is read again for the next.
	ahead, err := c.in.Peek(c.lookedAhead + min(len(p), step))
	n := copy(p, ahead[c.lookedAhead:])
	c.lookedAhead += n
	if n > 0 {
		return n, nil
	}
	return 0, err
}

// advance moves past n bytes that were looked at, and returns them. They are valid until the next call of a method.
func (c *cursor) advance(n int) []byte {
	passed, _ := c.in.Peek(n) // Neither call can fail, as the bytes are in the buffer.
	_, _ = c.in.Discard(n)
	c.lookedAhead = max(0, c.lookedAhead-n)

	lastLine := passed
	if i := bytes.LastIndexByte(passed, '\n'); i >= 0 {
		c.line += bytes.Count(passed, []byte("\n"))
		c.indent, c.inIndent = 0, true
		lastLine = passed[i+1:]
	}
	if c.inIndent {
		rest := bytes.TrimLeft(lastLine, " \t")
		c.indent += len(lastLine) - len(rest)
		c.inIndent = len(rest) == 0
	}
	return passed
}

func (c *cursor) hasPrefix(prefix string) bool {
	ahead, _ := c.in.Peek(len(prefix))
	return string(ahead) == prefix
}

// atRemark reports whether a comment comes next, or the fence of a block copied from Markdown.
func (c *cursor) atRemark() bool { return c.hasPrefix("//") || c.hasPrefix("```") }

// skipSpace moves to the next character that is not a space, and returns it.
func (c *cursor) skipSpace() (rune, error) {
	for {
		ahead, err := c.in.Peek(utf8.UTFMax)
		if len(ahead) == 0 {
			return 0, err
		}
		next, size := utf8.DecodeRune(ahead)
		if !isSpace(next) {
			return next, nil
		}
		c.advance(size)
	}
}

// skipLine moves to the end of the line.
func (c *cursor) skipLine() {
	for {
		ahead, _ := c.in.Peek(max(1, c.in.Buffered())) // A read that fails here fails again in skipSpace.
		rest, _, found := bytes.Cut(ahead, []byte("\n"))
		c.advance(len(rest))
		if found || len(ahead) == 0 {
			return
		}
	}
}
