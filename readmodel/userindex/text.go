package userindex

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// separator is a capital letter, which folded text never holds, so no search matches across two fields.
const separator = "A"

// NameKey orders display names without case or accents.
func NameKey(name string) string {
	const mostBytes = 512
	key := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(domain.Fold(name)))
	return strings.ToValidUTF8(key[:min(len(key), mostBytes)], "")
}

// SearchText returns the text in which a folded search is looked for.
func SearchText(u *user.User) string {
	return domain.Fold(u.Profile.DisplayName) + separator + u.Email.Key() + separator + domain.Fold(u.Profile.PhoneNumber)
}
