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
	in *bufio.Reader
	// unread is the end of in's buffer, where the scan has yet to go.
	unread   []byte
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
	// bare says that a user has stood outside any list, as in JSON lines. A list that opens after that may be a stray bracket.
	bare bool
}

// New returns a Scanner whose objects are at most maxBytes long.
func New(text io.Reader, maxBytes int) *Scanner {
	return &Scanner{in: bufio.NewReaderSize(text, 16<<10), maxBytes: maxBytes, line: 1, lineStart: true}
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
			s.unread = s.unread[len("\ufeff"):]
		case b == '/' && s.comes("//"), b == '`' && s.comes("```"):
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
				s.bare = s.bare || s.lists == 0 && object.Fault == nil
				return object, nil
			}
		}
	}
}

func isSpace(b byte) bool { return b == ' ' || b == '\t' || b == '\n' }

func (s *Scanner) peek() (b byte, ok bool) {
	if len(s.unread) == 0 && !s.fill(1) {
		return 0, false
	}
	return s.unread[0], true
}

// fill reports whether it could make n bytes unread.
func (s *Scanner) fill(n int) bool {
	if s.err == nil {
		_, _ = s.in.Discard(s.in.Buffered() - len(s.unread))
		_, s.err = s.in.Peek(n)
		s.unread, _ = s.in.Peek(s.in.Buffered())
	}
	return len(s.unread) >= n
}

func (s *Scanner) comes(text string) bool {
	return (len(s.unread) >= len(text) || s.fill(len(text))) && string(s.unread[:len(text)]) == text
}

// take moves past the byte that peek returned.
func (s *Scanner) take(b byte) {
	s.unread = s.unread[1:]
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
