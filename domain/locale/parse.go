package locale

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"golang.org/x/text/language"

	"github.com/rollbook/rollbook/domain"
)

// The limits on a tenant's own texts.
const (
	MaxLanguages  = 20
	MaxTextLength = 1000
	// MaxBytes bounds all keys and texts together.
	MaxBytes = 256 << 10
)

// ParseLanguage accepts the tag of a language whose plural rules are known, and returns its usual spelling.
func ParseLanguage(s string) (string, error) {
	s, err := domain.ParseLanguageTag(s)
	if err != nil {
		return "", err
	}
	tag := language.Make(s)
	if tag.IsRoot() || i18n.NewBundle(tag).AddMessages(tag) != nil {
		return "", errors.New("must be a language that the Unicode CLDR has plural rules for")
	}
	return s, nil
}

// ParseTexts accepts a tenant's own texts. It leaves out languages that have none.
func ParseTexts(texts Texts) (Texts, error) {
	if len(texts) > MaxLanguages {
		return nil, fmt.Errorf("must hold at most %d languages", MaxLanguages)
	}
	parsed, size := Texts{}, 0
	for _, given := range slices.Sorted(maps.Keys(texts)) {
		tag, err := ParseLanguage(given)
		if err != nil {
			return nil, fmt.Errorf("has %.40q, which %w", given, err)
		}
		if parsed[tag] != nil {
			return nil, fmt.Errorf("has the language %s twice", tag)
		}
		catalogue := texts[given]
		for _, key := range slices.Sorted(maps.Keys(catalogue)) {
			if key.Placeholders() == nil {
				return nil, fmt.Errorf("has the unknown key %.80q in %s", key, tag)
			}
			if err := checkText(key, catalogue[key]); err != nil {
				return nil, fmt.Errorf("has %s in %s, which %w", key, tag, err)
			}
			stem, form := key.splitPlural()
			if other := stem + ".other"; form != "" && catalogue[other] == "" && builtIn()[tag] == nil {
				return nil, fmt.Errorf("has %s in %s, which needs %s too", key, tag, other)
			}
			size += len(key) + len(catalogue[key])
			parsed[tag] = catalogue
		}
	}
	if size > MaxBytes {
		return nil, fmt.Errorf("must be at most %d KiB in all", MaxBytes>>10)
	}
	if len(parsed) == 0 {
		return nil, nil
	}
	return parsed, nil
}

func checkText(key Key, text string) error {
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("must not be blank")
	case utf8.RuneCountInString(text) > MaxTextLength:
		return fmt.Errorf("must be at most %d characters", MaxTextLength)
	case strings.ContainsFunc(text, unicode.IsControl):
		return errors.New("must be one line, with no control characters")
	}
	allowed := key.Placeholders()
	for _, used := range placeholdersIn(text) {
		if !slices.Contains(allowed, used) {
			return fmt.Errorf("uses the unknown placeholder %.40s; it may use %s", used, strings.Join(allowed, ", "))
		}
	}
	if strings.ContainsAny(placeholder.ReplaceAllString(text, ""), "{}") {
		return errors.New("has a brace that belongs to no placeholder")
	}
	return domain.CheckText(text)
}
