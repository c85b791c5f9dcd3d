package userindex

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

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

// Grams returns a tsvector of the three characters from each place in a search text. It is in PostgreSQL's binary form
// and in order, as parsing and sorting it would cost the database a tenth of a rebuild.
//
// Unlike pg_trgm, this indexes every script and symbol whatever the database's locale, finds one or
// two characters as the prefix of a gram, and keeps tenants apart, since each gram carries a tag of its tenant.
func Grams(tenant, text string) []byte {
	grams := make([]string, 0, len(text))
	for start, first := range text {
		if first == rune(separator[0]) {
			continue
		}
		end := start
		for range gramLength {
			_, size := utf8.DecodeRuneInString(text[end:])
			end += size
		}
		grams = append(grams, text[start:end])
	}
	slices.Sort(grams)
	grams = slices.Compact(grams)

	const endAndNoPositions = "\x00\x00\x00"
	tag := tenantTag(tenant)
	vector := make([]byte, 0, 4+len(grams)*(len(tag)+gramLength+len(endAndNoPositions)))
	vector = binary.BigEndian.AppendUint32(vector, uint32(len(grams)))
	for _, gram := range grams {
		vector = append(append(append(vector, tag...), gram...), endAndNoPositions...)
	}
	return vector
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
