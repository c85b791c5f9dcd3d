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

// Check refuses texts that a tenant may not have. Their languages have passed ParseLanguage.
func (t Texts) Check() error {
	if len(t) > MaxLanguages {
		return fmt.Errorf("must hold at most %d languages", MaxLanguages)
	}
	size := 0
	for _, tag := range slices.Sorted(maps.Keys(t)) {
		catalogue := t[tag]
		for _, key := range slices.Sorted(maps.Keys(catalogue)) {
			if err := key.CheckText(catalogue[key]); err != nil {
				return fmt.Errorf("has %s in %s, which %w", key, tag, err)
			}
			stem, form := key.splitPlural()
			if other := stem + ".other"; form != "" && catalogue[other] == "" && builtIn()[tag] == nil {
				return fmt.Errorf("has %s in %s, which needs %s too", key, tag, other)
			}
			size += len(key) + len(catalogue[key])
		}
	}
	if size > MaxBytes {
		return fmt.Errorf("must be at most %d KiB in all", MaxBytes>>10)
	}
	return nil
}

// CheckText refuses what cannot be the key's text.
func (k Key) CheckText(text string) error {
	allowed := k.Placeholders()
	switch {
	case allowed == nil:
		return errors.New("is not a known key")
	case strings.TrimSpace(text) == "":
		return errors.New("must not be blank")
	case utf8.RuneCountInString(text) > MaxTextLength:
		return fmt.Errorf("must be at most %d characters", MaxTextLength)
	case strings.ContainsFunc(text, unicode.IsControl):
		return errors.New("must be one line, with no control characters")
	}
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
