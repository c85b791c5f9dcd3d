package usermodel

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
)

// Fold removes case and accents.
func Fold(text string) string {
	return strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(domain.Fold(text)))
}
