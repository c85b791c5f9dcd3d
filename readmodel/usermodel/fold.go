package usermodel

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
)

// Fold returns text as someone would type it on a plain keyboard: without case, accents, ligatures, width or
// typographic punctuation. The result holds no capital ASCII letter.
//
// Each character folds alone, so a part of a text folds to a part of the folded text.
func Fold(text string) string {
	text = domain.Fold(text)
	if !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf }) {
		return text
	}
	var folded strings.Builder
	for _, r := range text {
		// Taken apart, a Hangul syllable would match every longer syllable that starts like it.
		if r < utf8.RuneSelf || unicode.Is(hangulSyllables, r) {
			folded.WriteRune(r)
			continue
		}
		for _, part := range norm.NFKD.String(string(plainPunctuation(r))) {
			folded.WriteString(foldDecomposed(part))
		}
	}
	return folded.String()
}

func foldDecomposed(r rune) string {
	if unicode.In(r, accents, unicode.Cf, unicode.Variation_Selector) {
		return ""
	}
	r = unicode.ToLower(unicode.ToUpper(plainPunctuation(r)))
	if plain, ok := plainLetters[r]; ok {
		return plain
	}
	return string(plainDigit(r))
}

var hangulSyllables = &unicode.RangeTable{R16: []unicode.Range16{{Lo: 0xac00, Hi: 0xd7a3, Stride: 1}}}

// accents are the marks that people leave out. Those of Indic scripts, Thai and kana are not among them, as they
// make another word.
var accents = &unicode.RangeTable{R16: []unicode.Range16{
	{Lo: 0x0300, Hi: 0x036f, Stride: 1}, // Latin, Greek and Cyrillic
	{Lo: 0x0591, Hi: 0x05c7, Stride: 1}, // Hebrew points
	{Lo: 0x0610, Hi: 0x061a, Stride: 1}, // Arabic signs
	{Lo: 0x0640, Hi: 0x0640, Stride: 1}, // the stroke that stretches an Arabic word
	{Lo: 0x064b, Hi: 0x065f, Stride: 1}, // Arabic vowels and hamza
	{Lo: 0x0670, Hi: 0x0670, Stride: 1},
	{Lo: 0x1ab0, Hi: 0x1aff, Stride: 1},
	{Lo: 0x1dc0, Hi: 0x1dff, Stride: 1},
	{Lo: 0xfe20, Hi: 0xfe2f, Stride: 1},
}}

// plainLetters spells the letters that Unicode does not decompose.
var plainLetters = map[rune]string{
	'ß': "ss", 'æ': "ae", 'œ': "oe", 'þ': "th",
	'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'ħ': "h", 'ŧ': "t", 'ŋ': "n", 'ĸ': "k", 'ə': "e", 'ǝ': "e",
	'ɓ': "b", 'ɗ': "d", 'ɖ': "d", 'ƙ': "k", 'ƴ': "y", 'ɛ': "e", 'ɔ': "o", 'ɨ': "i", 'ʉ': "u", 'ƒ': "f",
	'ی': "ي", 'ى': "ي", 'ک': "ك", // Persian and Arabic keyboards differ in these.
}

func plainPunctuation(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case strings.ContainsRune("‘’‚‛′´ʹʻʼʽʾʿ׳", r):
		return '\''
	case strings.ContainsRune("“”„‟″«»״", r):
		return '"'
	case r == '−' || unicode.Is(unicode.Pd, r):
		return '-'
	}
	return r
}

// plainDigit relies on Unicode encoding the digits of each script in a run from zero to nine.
func plainDigit(r rune) rune {
	if r < utf8.RuneSelf || !unicode.IsDigit(r) {
		return r
	}
	zero := r
	for unicode.IsDigit(zero - 1) {
		zero--
	}
	return '0' + (r-zero)%10
}
