package userindex

import (
	"crypto/sha256"
	"encoding/base64"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

const (
	gramLength = 3
	// separator is a capital letter, which folded text never holds, so no search matches across two fields.
	separator = "A"
)

// NameKey orders display names without case or accents.
func NameKey(name string) string {
	const mostBytes = 512
	key := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return r
	}, norm.NFD.String(domain.Fold(name)))
	return strings.ToValidUTF8(key[:min(len(key), mostBytes)], "")
}

// SearchText returns the text in which a folded search is looked for.
func SearchText(u user.User) string {
	return domain.Fold(u.Profile.DisplayName) + separator + u.Email.Key() + separator + domain.Fold(u.Profile.PhoneNumber)
}

// Grams returns a tsvector of the three characters from each place in a search text.
//
// Unlike pg_trgm, this indexes every script and symbol whatever the database's locale, finds one or
// two characters as the prefix of a gram, and keeps tenants apart, since each gram carries a tag of its tenant.
func Grams(tenant, text string) string {
	tag, runes := tenantTag(tenant), []rune(text)
	var vector strings.Builder
	vector.Grow(len(text) * (len(tag) + gramLength + len(`'' `)))
	for i := range runes {
		if runes[i] != rune(separator[0]) {
			writeGram(&vector, tag, runes[i:])
			vector.WriteByte(' ')
		}
	}
	return vector.String()
}

// GramQuery returns a tsquery that matches the Grams of every text that holds a folded, non-empty
// search. It may match others too.
func GramQuery(tenant, search string) string {
	const mostGrams = 12
	tag, runes := tenantTag(tenant), []rune(search)
	var query strings.Builder
	last := len(runes) - gramLength
	for i := 0; i < last; i += 1 + last/mostGrams {
		writeGram(&query, tag, runes[i:])
		query.WriteByte('&')
	}
	writeGram(&query, tag, runes[max(last, 0):])
	if last < 0 {
		query.WriteString(":*")
	}
	return query.String()
}

func tenantTag(tenant string) string {
	sum := sha256.Sum256([]byte(tenant))
	return base64.RawURLEncoding.EncodeToString(sum[:3])
}

// writeGram quotes the gram at the start of runes as a lexeme.
func writeGram(to *strings.Builder, tag string, runes []rune) {
	to.WriteByte('\'')
	to.WriteString(tag)
	for _, r := range runes[:min(len(runes), gramLength)] {
		if r == '\'' || r == '\\' {
			to.WriteByte('\\')
		}
		to.WriteRune(r)
	}
	to.WriteByte('\'')
}
