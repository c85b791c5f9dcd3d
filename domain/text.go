package domain

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/language"
	"golang.org/x/text/unicode/norm"
)

// CheckText refuses what no text that we store or look up may hold.
func CheckText(s string) error {
	switch {
	case !utf8.ValidString(s):
		return errors.New("is not valid UTF-8")
	case strings.Contains(s, "\x00"):
		return errors.New("must not contain the NUL character")
	}
	return nil
}

// ParseText trims s and holds it to at most the given number of characters.
func ParseText(s string, most int) (string, error) {
	if err := CheckText(s); err != nil {
		return "", err
	}
	s = strings.TrimSpace(s)
	if utf8.RuneCountInString(s) > most {
		return "", fmt.Errorf("must be at most %d characters", most)
	}
	return s, nil
}

// OneOf returns the allowed value that s spells, in any case.
func OneOf[T ~string](s string, allowed ...T) (T, error) {
	names := make([]string, len(allowed))
	for i, value := range allowed {
		if strings.EqualFold(strings.TrimSpace(s), string(value)) {
			return value, nil
		}
		names[i] = string(value)
	}
	return "", NotOneOfError(names)
}

// NotOneOfError lists the values that OneOf would have accepted.
type NotOneOfError []string

func (e NotOneOfError) Error() string { return "must be one of " + strings.Join(e, ", ") }

// Fold returns the form in which text is compared without case: NFC, with each letter replaced
// by one lower-case member of its Unicode simple case folding. So Σ, σ and ς are one letter, while
// ß and ss, or ı and i, stay apart. SQL never folds case; it compares what Fold returned.
//
// Email claims are hashes of folded text, so the result for a given input must never change.
func Fold(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(s)
	}
	return norm.NFC.String(strings.Map(foldRune, norm.NFC.String(s)))
}

func foldRune(r rune) rune {
	if r < utf8.RuneSelf {
		return unicode.ToLower(r)
	}
	if unicode.SimpleFold(r) == r {
		return r
	}
	return unicode.ToLower(unicode.ToUpper(r))
}

// ParseLanguageTag accepts a BCP 47 language tag in any case, and returns its usual spelling.
func ParseLanguageTag(s string) (string, error) {
	s, err := ParseText(s, 35)
	if err != nil || s == "" {
		return "", err
	}
	tag, err := language.Raw.Parse(s)
	if err != nil {
		return "", errors.New("must be a language tag, such as en or zh-HK")
	}
	return tag.String(), nil
}
