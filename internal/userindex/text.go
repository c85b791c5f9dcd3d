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
		if r > unicode.MaxASCII && unicode.Is(unicode.Mn, r) {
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
	grams := make([]gram, 0, 128)
	var g gram
	for rest := text; rest != ""; {
		r, size := utf8.DecodeLastRuneInString(rest)
		if rest, g = rest[:len(rest)-size], g.behind(r); r != rune(separator[0]) {
			grams = append(grams, g)
		}
	}
	slices.Sort(grams)
	grams = slices.Compact(grams)

	const endAndNoPositions = "\x00\x00\x00"
	tag := tenantTag(tenant)
	vector := make([]byte, 0, 4+len(grams)*(len(tag)+gramLength+len(endAndNoPositions))+gramLength*utf8.UTFMax)
	vector = binary.BigEndian.AppendUint32(vector, uint32(len(grams)))
	for _, g := range grams {
		vector = append(g.appendTo(append(vector, tag...)), endAndNoPositions...)
	}
	return vector
}

// gram packs up to gramLength runes, none of them NUL, with the first in the highest bits. So grams sort as their texts do.
type gram uint64

const runeBits = 21

// behind returns the gram that starts one rune earlier.
func (g gram) behind(r rune) gram { return gram(r)<<((gramLength-1)*runeBits) | g>>runeBits }

func (g gram) appendTo(text []byte) []byte {
	for shift := (gramLength - 1) * runeBits; g != 0; shift -= runeBits {
		text = utf8.AppendRune(text, rune(g>>shift))
		g &= 1<<shift - 1
	}
	return text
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
