package usermodel

import (
	"strings"
	"testing"
	"unicode"

	"github.com/rollbook/rollbook/domain"
)

func TestFold(t *testing.T) {
	for text, want := range map[string]string{
		"Zoe\u0308 Nguyễn": "zoe nguyen", "İı": "ii", "ẞß": "ssss", "ŁØĐÆŒÞǾ": "lodaeoetho", "Ａｂﬃ№": "abffino",
		"‘a’ “b” c–d—e": `'a' "b" c-d-e`, "O´Neil": "o'neil", "a\u00adb\u200dc": "abc", "Οδυσσεύς": "οδυσσευσ",
		"Ёж": "еж", "أَحْمَد": "احمد", "שָׁלוֹם": "שלום", "٠٩३７": "0937", "𝐀": "a",
		"किरण": "किरण", "กิ่ง": "กิ่ง", "김가": "김가", "陳": "陳",
	} {
		if got := Fold(text); got != want {
			t.Errorf("%q folds to %q, want %q", text, got, want)
		}
	}
}

func TestNoCharacterFoldsToTheSeparator(t *testing.T) {
	for r := range rune(0x20000) {
		if folded := Fold(string(r)); strings.ContainsFunc(folded, func(r rune) bool { return 'A' <= r && r <= 'Z' }) {
			t.Errorf("%U folds to %q", r, folded)
		}
	}
}

// Whatever is a substring without case must be one without accents too.
func FuzzFoldKeepsSubstrings(f *testing.F) {
	f.Add("Weiß ﾔﾏﾀﾞ", uint8(3), uint8(5))
	f.Add("각 İ e\u0323\u0301", uint8(0), uint8(4))
	f.Fuzz(func(t *testing.T, text string, start, length uint8) {
		chars := []rune(domain.Fold(text))
		chars = chars[min(int(start), len(chars)):]
		part := string(chars[:min(int(length), len(chars))])
		if strings.Contains(domain.Fold(text), domain.Fold(part)) && !strings.Contains(Fold(text), Fold(part)) {
			t.Errorf("%q is not in %q", Fold(part), Fold(text))
		}
	})
}

func TestNameKeysAreShort(t *testing.T) {
	for _, r := range []rune{'a', '陳', '\ufdfa', unicode.MaxRune} {
		if key := NameKey(strings.Repeat(string(r), 512)); key == "" || len(key) > 410 {
			t.Errorf("a long name of %U has a key of %d bytes", r, len(key))
		}
	}
}
