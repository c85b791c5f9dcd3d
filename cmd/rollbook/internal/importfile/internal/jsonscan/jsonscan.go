// Package jsonscan finds the users in a JSON file of any size: objects one after another, an array of them,
// or the "users" array of an outer object. It only matches brackets, so that it can go on after a broken user.
package jsonscan

import (
	"bufio"
	"errors"
	"io"
)

// Object is the text of one user, which may still be invalid JSON.
type Object struct {
	// Line is where the object starts, counted from 1.
	Line int
	// Text is valid until the next call of Next.
	Text []byte
	// Fault says why there is no text, and how much was skipped.
	Fault error
}

// Scanner reads objects from text whose lines end in a line feed.
type Scanner struct {
	in       *bufio.Reader
	err      error
	maxBytes int
	text     []byte

	line int
	// indent is the number of spaces that open the current line, and lineStart says that nothing else has come yet.
	indent    int
	lineStart bool

	// lists counts the arrays of users that are open. If the innermost belongs to an object, outer is that object.
	lists int
	outer *value
}

// New returns a Scanner whose objects are at most maxBytes long.
func New(text io.Reader, maxBytes int) *Scanner {
	return &Scanner{in: bufio.NewReaderSize(text, 64<<10), maxBytes: maxBytes, line: 1, lineStart: true}
}

// Next returns the next object, or io.EOF.
func (s *Scanner) Next() (Object, error) {
	for {
		b, ok := s.peek()
		switch {
		case !ok && s.lists > 0 && errors.Is(s.err, io.EOF):
			s.lists, s.outer = 0, nil
			return Object{Line: s.line, Fault: errors.New("the file ends inside the list of users, so it may be cut short")}, nil
		case !ok:
			return Object{}, s.err
		case isSpace(b), b == ',', b == '\x1a':
			s.take(b)
		case b == '\xef' && s.comes("\ufeff"):
			_, _ = s.in.Discard(len("\ufeff")) // They are in the buffer.
		case b == '/' && s.comes("//"):
			s.skipLine()
		case b == '[' && s.lists == 0:
			s.take(b)
			s.lists++
		case b == ']' && s.lists > 0:
			s.take(b)
			s.lists--
			if outer := s.outer; outer != nil {
				s.outer, outer.line = nil, s.line
				if object, found := s.scan(outer); found {
					return object, nil
				}
			}
		case b != '{' && s.lists == 0:
			return s.abandon(&value{line: s.line, indent: s.indent}, "the line is not a JSON object"), nil
		default:
			if object, found := s.scan(&value{line: s.line, indent: s.indent}); found {
				return object, nil
			}
		}
	}
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\n' }

func (s *Scanner) peek() (b byte, ok bool) {
	if s.err != nil {
		return 0, false
	}
	next, err := s.in.Peek(1)
	if err != nil {
		s.err = err
		return 0, false
	}
	return next[0], true
}

func (s *Scanner) comes(text string) bool {
	next, _ := s.in.Peek(len(text))
	return string(next) == text
}

// take moves past the byte that peek returned.
func (s *Scanner) take(b byte) {
	_, _ = s.in.ReadByte()
	switch {
	case b == '\n':
		s.line, s.indent, s.lineStart = s.line+1, 0, true
	case !isSpace(b):
		s.lineStart = false
	case s.lineStart:
		s.indent++
	}
}

// skipLine moves to the end of the line, and reports whether it passed a brace that may have opened a user.
func (s *Scanner) skipLine() (passedBrace bool) {
	for b, ok := s.peek(); ok && b != '\n'; b, ok = s.peek() {
		passedBrace = passedBrace || b == '{'
		s.take(b)
	}
	return passedBrace
}
