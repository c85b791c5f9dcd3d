package filter

import (
	"encoding/json"
	"regexp"
	"strings"
	"unicode"
)

// scanner reads the words, strings and punctuation of a filter.
type scanner struct {
	text []rune
	next int
}

// inWord accepts the colon, so that a SCIM path can start with the URN of its schema.
func inWord(r rune) bool {
	return unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) || strings.ContainsRune("_-$:", r)
}

// pos skips white space, and returns the place of what follows.
func (s *scanner) pos() int {
	s.run(unicode.IsSpace)
	return s.next + 1
}

func (s *scanner) atEnd() bool { return s.pos() > len(s.text) }

func (s *scanner) run(accept func(rune) bool) string {
	start := s.next
	for s.next < len(s.text) && accept(s.text[s.next]) {
		s.next++
	}
	return string(s.text[start:s.next])
}

func (s *scanner) at(r rune) bool { return s.next < len(s.text) && s.text[s.next] == r }

func (s *scanner) atString() bool { return !s.atEnd() && s.at('"') }

// punctuation consumes r if it comes next.
func (s *scanner) punctuation(r rune) bool {
	if s.pos(); !s.at(r) {
		return false
	}
	s.next++
	return true
}

// keyword consumes a word in any case, if it comes next.
func (s *scanner) keyword(word string) bool {
	start := s.pos() - 1
	if strings.ToLower(s.run(inWord)) == word {
		return true
	}
	s.next = start
	return false
}

// expected returns the error for whatever comes next.
func (s *scanner) expected(what string) error {
	const shown = 20
	if s.atEnd() {
		return Errorf(s.pos(), "expected %s, but the filter ends", what)
	}
	found := string(s.text[s.next:min(s.next+shown, len(s.text))])
	if s.next+shown < len(s.text) {
		found += "…"
	}
	return Errorf(s.pos(), "expected %s, but found `%s`", what, found)
}

// quoted reads the JSON string that starts at the next character.
func (s *scanner) quoted() (string, error) {
	start := s.next
	for s.next++; !s.at('"'); s.next++ {
		if s.next >= len(s.text) {
			return "", Errorf(start+1, "this string has no closing quote")
		}
		if s.at('\\') {
			s.next++
		}
	}
	s.next++
	var text string
	if json.Unmarshal([]byte(string(s.text[start:s.next])), &text) != nil {
		return "", Errorf(start+1, `this string is not valid JSON; write a backslash as \\`)
	}
	if strings.ContainsRune(text, 0) {
		return "", Errorf(start+1, "a string must not contain the NUL character")
	}
	return text, nil
}

var jsonNumber = regexp.MustCompile(`^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$`)

func (s *scanner) literal() (Literal, error) {
	pos := s.pos()
	if s.atString() {
		text, err := s.quoted()
		return Literal{Kind: String, Text: text, Pos: pos}, err
	}
	word := s.run(func(r rune) bool { return inWord(r) || r == '.' || r == '+' })
	if jsonNumber.MatchString(word) {
		return Literal{Kind: Number, Text: word, Pos: pos}, nil
	}
	if word = strings.ToLower(word); word == "true" || word == "false" {
		return Literal{Kind: Boolean, Text: word, Pos: pos}, nil
	}
	s.next = pos - 1
	return Literal{}, s.expected("a string in double quotes, a number, true or false")
}

// path stops before a bracket that holds no string, since that starts a value path.
func (s *scanner) path() (Path, error) {
	s.pos()
	keys := []string{s.run(inWord)}
	if keys[0] == "" {
		return "", s.expected("a path")
	}
	for {
		end := s.next
		switch {
		case s.at('.'):
			s.next++
			key := s.run(inWord)
			if key == "" {
				return "", s.expected("a key after the dot")
			}
			keys = append(keys, key)
		case s.at('[') && s.punctuation('[') && s.atString():
			key, err := s.quoted()
			if err != nil {
				return "", err
			}
			if !s.punctuation(']') {
				return "", s.expected("]")
			}
			keys = append(keys, key)
		default:
			s.next = end
			return Path(strings.Join(keys, ".")), nil
		}
	}
}
