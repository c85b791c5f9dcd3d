package importfile

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/rollbook/rollbook/domain"
)

// maxNames bounds the memory that a file with ever new keys can take.
const maxNames = 1000

// columns tells what the columns of a table, or the keys of a document, mean.
type columns struct {
	// usual is by spelling, chosen (what --column says) by folded name, and seen by the name as the file has it.
	usual, chosen, seen map[string]meaning
}

// meaning is what a name stands for.
type meaning struct {
	// field is nil for an attribute, and else has this place in fields. The lower the rank, the surer the field is.
	field       *field
	place, rank int
	// secret marks a name under which systems keep credentials, and kept one that --column makes an attribute.
	secret, kept bool
}

func (m meaning) is(fieldName string) bool { return m.field != nil && m.field.name == fieldName }

func newColumns(choices map[string]string) (columns, error) {
	c := columns{usual: map[string]meaning{}, chosen: map[string]meaning{}, seen: map[string]meaning{}}
	var names []string
	for place, f := range fields {
		names = append(names, f.name)
		for rank, name := range strings.Fields(f.spellings) {
			c.usual[name] = meaning{field: f, place: place, rank: rank}
		}
	}
	for name, choice := range choices {
		meant, isField := c.usual[normalName(choice)]
		if !isField && normalName(choice) != "attribute" {
			return c, fmt.Errorf("--column must end in =attribute or in one of %s, not %q", strings.Join(names, ", "), choice)
		}
		c.chosen[domain.Fold(strings.TrimSpace(name))] = meaning{field: meant.field, place: meant.place, rank: -1, kept: !isField}
	}
	return c, nil
}

var secretName = regexp.MustCompile(`^(salt|hash)$|` +
	`(password|passwd)(hash|salt|digest|history|confirm|confirmation)?$|` +
	`(otp|mfa|2fa|twofactor|client)secret$|` +
	`(reset|password|refresh|access|verification|verify|confirmation|remember|session|auth)tokens?$`)

func (c columns) meaning(name string) meaning {
	m, ok := c.seen[name]
	if ok {
		return m
	}
	if m, ok = c.chosen[domain.Fold(name)]; !ok {
		m = c.usual[normalName(name)]
	}
	m.secret = m.is("password") || m.is("passwordHash") || secretName.MatchString(normalName(name))
	if len(c.seen) == maxNames {
		clear(c.seen)
	}
	const maxCachedNameBytes = 100
	if len(name) <= maxCachedNameBytes {
		c.seen[strings.Clone(name)] = m
	}
	return m
}

// normalName reduces a name to its letters and digits, in lower case: "E-Mail Address" is emailaddress.
func normalName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, domain.Fold(name))
}
