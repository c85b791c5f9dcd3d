package jsonscan

import (
	"errors"
	"fmt"
	"slices"
)

// MaxDepth is how deeply the brackets of a user may nest.
const MaxDepth = 200

const maxKeyBytes = 32

var (
	// listKeys name the arrays of users in an outer object.
	listKeys = []string{"users", "federatedUsers"}
	// userKeys show that an object is a user, even if it has a member named in listKeys.
	userKeys = []string{"rollbook", "_id", "uid", "user_id", "localId", "email", "username"}
)

// value is the state of one scan, which for an outer object pauses while its users are read.
type value struct {
	line, indent int
	// closers holds the bracket that closes each open one.
	closers []byte
	// last is the last byte outside strings that was not a space, and key the start of the last string.
	last            byte
	key             []byte
	isUser, isOuter bool
}

// scan reads on to the end of a value. It finds nothing in an outer object, unless that is broken or turns out to be a user.
func (s *Scanner) scan(v *value) (_ Object, found bool) {
	s.text = s.text[:0]
	for {
		b, ok := s.peek()
		switch {
		case !ok:
			s.lists, s.outer = 0, nil
			return v.fault("the file ends inside the value that starts here, so it may be cut short"), true
		case len(v.closers) == 0 && len(s.text) > 0 && (b == ',' || b == ']' || b == '\n'):
			return v.fault("the list holds something that is not a JSON object"), true
		case b == '{' && s.opensNextUser(v):
			return v.fault("the object is not closed"), true
		}

		switch b {
		case '"':
			if !s.scanString(v) {
				return s.abandon(v, "a string is not closed"), true
			}
			v.last = b
			continue
		case ':':
			v.isUser = v.isUser || len(v.closers) == 1 && slices.Contains(userKeys, string(v.key))
		case '{', '[':
			if b == '[' && s.opensList(v) {
				s.take(b)
				v.isOuter, v.last, s.outer = true, ']', v
				s.lists++
				return Object{}, false
			}
			if len(v.closers) == MaxDepth {
				return s.abandon(v, "the object is nested too deeply"), true
			}
			v.closers = append(v.closers, b+'}'-'{') // The same distance parts [ from ].
		case '}', ']':
			if len(v.closers) == 0 || v.closers[len(v.closers)-1] != b {
				return s.abandon(v, "the brackets do not match"), true
			}
			v.closers = v.closers[:len(v.closers)-1]
		}
		s.keep(b)
		if !isSpace(b) {
			v.last = b
		}

		switch {
		case len(v.closers) > 0:
		case v.isOuter && v.isUser:
			return v.fault(`the object was read as a list of users, but has a user's own keys too; put its email or uid before "users"`), true
		case v.isOuter:
			return Object{}, false
		case s.text[0] != '{':
		case len(s.text) > s.maxBytes:
			return v.fault(fmt.Sprintf("the row is longer than %d KiB", s.maxBytes>>10)), true
		default:
			return Object{Line: v.line, Text: s.text}, true
		}
	}
}

func (s *Scanner) opensList(v *value) bool {
	return s.outer == nil && !v.isUser && len(v.closers) == 1 && v.last == ':' && slices.Contains(listKeys, string(v.key))
}

// opensNextUser reports whether the brace that comes next starts another user while v is still open.
// It stands where v's own did, and either cannot be a part of v or follows a cut line of JSON lines.
func (s *Scanner) opensNextUser(v *value) bool {
	if len(v.closers) == 0 || !s.lineStart || s.indent > v.indent {
		return false
	}
	misplaced := v.closers[len(v.closers)-1] == '}' && v.last != ':'
	inLines := s.bare || s.lists == 0 && !v.isOuter
	return misplaced || inLines && s.line == v.line+1
}

// scanString reads a string, and reports whether it closes on its line.
func (s *Scanner) scanString(v *value) bool {
	s.keep('"')
	v.key = v.key[:0]
	for escaped := false; ; {
		b, ok := s.peek()
		switch {
		case !ok || b == '\n':
			return false
		case b == '"' && !escaped:
			s.keep(b)
			return true
		}
		// Most of a file is strings, so what follows is taken in one piece.
		n := 1
		if escaped = b == '\\' && !escaped; !escaped {
			for n < len(s.unread) && s.unread[n] != '"' && s.unread[n] != '\\' && s.unread[n] != '\n' {
				n++
			}
		}
		v.key = append(v.key, s.unread[:min(n, maxKeyBytes-len(v.key))]...)
		if len(s.text) <= s.maxBytes {
			s.text = append(s.text, s.unread[:n]...)
		}
		s.unread = s.unread[n:]
	}
}

func (s *Scanner) keep(b byte) {
	s.take(b)
	if len(s.text) <= s.maxBytes {
		s.text = append(s.text, b)
	}
}

// abandon gives up on a value whose brackets can no longer be trusted. It skips to the next line that is
// indented no further than the value's first, so that an object inside the value is never taken for a user.
func (s *Scanner) abandon(v *value, reason string) Object {
	lastLine := s.line
	passedBrace := s.skipLine()
	for b, ok := s.peek(); ok; b, ok = s.peek() {
		if isSpace(b) {
			s.take(b)
			continue
		}
		if s.indent <= v.indent {
			if b == '}' {
				s.take(b)
				lastLine = s.line
			}
			break
		}
		lastLine = s.line
		s.skipLine()
	}
	switch {
	case lastLine > v.line:
		reason += fmt.Sprintf("; lines %d to %d were skipped", v.line, lastLine)
	case passedBrace:
		reason += "; the rest of the line was skipped"
	}
	return v.fault(reason)
}

func (v *value) fault(reason string) Object { return Object{Line: v.line, Fault: errors.New(reason)} }
