package domain_test

import (
	"crypto/sha256"
	"fmt"
	"testing"
	"unicode"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func TestParseTextCountsCharacters(t *testing.T) {
	parse := func(s string) (string, error) { return domain.ParseText(s, 3) }
	scenario.Accepts(t, parse, map[string]string{"": "", " \tabc\n": "abc", "é世😀": "é世😀", "a b": "a b"})
	scenario.Refuses(t, parse, "must be at most 3 characters", "abcd", "éééé")
	scenario.Refuses(t, parse, "must not contain the NUL character", "a\x00")
	scenario.Refuses(t, parse, "is not valid UTF-8", "\xff", "\xed\xa0\x80")
}

func TestFold(t *testing.T) {
	scenario.Accepts(t, func(s string) (string, error) { return domain.Fold(s), nil }, map[string]string{
		"TesT@Example.COM": "test@example.com",
		"Λλ":               "λλ",
		"Σσς":              "σσσ",
		"E\u0301É":         "éé",
		"J\u030c":          "ǰ",  // Only the lower case has a composed form.
		"\u212aſ":          "ks", // The first is the Kelvin sign.
		"ẞß SS":            "ßß ss",
		"Iıİi":             "iıİi",
		"世界 😀":             "世界 😀",
	})
}

func TestFoldJoinsEveryLetterWithItsOtherCases(t *testing.T) {
	for r := range unicode.MaxRune {
		if other := unicode.SimpleFold(r); other != r {
			folded := domain.Fold(string(r))
			if got := domain.Fold(string(other)); got != folded || domain.Fold(folded) != folded {
				t.Errorf("%U folds to %+q, and %U to %+q", r, folded, other, got)
			}
		}
	}
}

// Stored claims depend on Fold. This pins it for Latin, Greek, Cyrillic and Armenian.
func TestFoldNeverChanges(t *testing.T) {
	sum := sha256.New()
	for r := range rune(0x590) {
		sum.Write([]byte(domain.Fold(string(r))))
	}
	if got := fmt.Sprintf("%x", sum.Sum(nil)); got != "b02d3e81a6647551bd2c2485c949c9abccd235274014b5cdff75e37d84b88e7d" {
		t.Errorf("the digest is now %s", got)
	}
}
