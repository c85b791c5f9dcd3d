package usermodel

import (
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"strings"
	"unicode/utf8"
)

const trigramLength = 3

// Trigrams returns the tsvector that indexes a search text. It has a lexeme for each position: the three characters
// that start there, or fewer at the end. Unlike pg_trgm's, they cover every script and symbol in any locale.
func Trigrams(tenant, text string) string {
	prefix, chars := tenantPrefix(tenant), hashChars(text)
	var vector []byte
	for i := range chars {
		vector = append(vector, prefix...)
		vector = hex.AppendEncode(vector, chars[i:min(i+trigramLength, len(chars))])
		vector = append(vector, ' ')
	}
	return string(vector)
}

// trigramQuery returns a tsquery that matches the Trigrams of every text that holds a folded, non-empty substring.
// It matches a few others too, so a query must also compare the tenant and the text.
func trigramQuery(tenant, substring string) string {
	const maxTrigrams = 8
	prefix, chars := tenantPrefix(tenant), hashChars(substring)
	if len(chars) < trigramLength {
		return prefix + hex.EncodeToString(chars) + ":*"
	}
	// The trigrams are spread evenly from the first position to the last. Every second one is enough to cover the
	// substring: those between would be as many more lists to read, and rule out few.
	last := len(chars) - trigramLength
	lexemes := make([]string, min((last+1)/2+1, maxTrigrams))
	for i := range lexemes {
		start := i * last / max(len(lexemes)-1, 1)
		lexemes[i] = prefix + hex.EncodeToString(chars[start:start+trigramLength])
	}
	return strings.Join(lexemes, " & ")
}

// tenantPrefix starts each lexeme, so that a search reads its own tenant's part of the index.
func tenantPrefix(tenant string) string {
	return fmt.Sprintf("%04x", uint16(crc32.ChecksumIEEE([]byte(tenant))))
}

// hashChars maps each character to a byte. It is lossy outside ASCII on purpose: GIN keeps a key after its last row
// has gone, and three characters can be a whole name.
func hashChars(text string) []byte {
	chars := make([]byte, 0, len(text))
	for _, r := range text {
		if r >= utf8.RuneSelf {
			r = utf8.RuneSelf + r%utf8.RuneSelf
		}
		chars = append(chars, byte(r))
	}
	return chars
}
