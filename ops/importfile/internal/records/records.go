// Package records splits a file of any size into its rows, in bounded memory. encoding/csv and jsontext do the parsing.
// This package adds what an import needs beyond them: a limit on a row's size, and going on after a broken row.
//
// Its readers take valid UTF-8 whose lines end in a line feed.
package records

import (
	"fmt"
	"strings"
	"unicode"
)

// MaxBytes bounds a row. It is several times what the API takes for one user.
const MaxBytes = 4 << 20

var errTooLong = fmt.Errorf("the row is longer than %d KiB", MaxBytes>>10)

// invisible holds a zero-width space, the byte-order mark that joined files have inside, and DOS's end of file.
const invisible = "\u200b\ufeff\x1a"

func isSpace(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(invisible, r) }

// Trim removes the spaces around a text, the invisible ones included.
func Trim(text string) string { return strings.TrimFunc(text, isSpace) }

// Blank reports whether the cells hold nothing but spaces.
func Blank(cells []string) bool {
	for _, cell := range cells {
		if Trim(cell) != "" {
			return false
		}
	}
	return true
}
