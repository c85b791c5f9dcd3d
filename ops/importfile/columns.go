package importfile

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/rollbook/rollbook/domain"
)

// maxNames bounds the memory that a file with ever new keys can take.
const maxNames = 1000

// columns tells what the columns of a table, or the keys of a document, mean.
type columns struct {
	// usual is by spelling, chosen (what --column says) by folded name, and seen by the name as the file has it.
	usual, chosen, seen map[string]meaning
	// paths holds the names that --column gives a field, which may be those of nested values.
	paths []string
}

// meaning is what a name stands for.
type meaning struct {
	// field is nil for an attribute, and else has this place in fields. The lower the rank, the surer the field is.
	field       *field
	place, rank int
	// chosen marks a name that --column gives a field, and kept one that it, or the format, makes an attribute.
	chosen, kept bool
	// secret marks a name under which systems keep credentials, and secondFactor one that tells of a second factor.
	secret, secondFactor bool
	// mayBeStatus marks a name that may be about the account. It allows or bars if it has one of those words.
	mayBeStatus, allows, bars bool
}

func (m meaning) is(fieldName string) bool { return m.field != nil && m.field.name == fieldName }

// usualMeanings is by spelling. All files share it.
var usualMeanings = sync.OnceValue(func() map[string]meaning {
	usual := map[string]meaning{}
	for place, f := range fields {
		for rank, name := range strings.Fields(f.spellings) {
			usual[name] = meaning{field: f, place: place, rank: rank}
		}
	}
	return usual
})

func newColumns(choices map[string]string) (columns, error) {
	c := columns{usual: usualMeanings(), chosen: map[string]meaning{}, seen: map[string]meaning{}}
	for name, choice := range choices {
		name = strings.TrimSpace(name)
		meant, isField := c.usual[normalName(choice)]
		switch usual := c.usualMeaning(name); {
		case isField:
			c.paths = append(c.paths, name)
		case normalName(choice) != "attribute":
			return c, fmt.Errorf("--column must end in =attribute or in one of %s, not %q", fieldNames(), choice)
		case usual.field != nil && usual.field.isPassword && passwordName.MatchString(normalName(bareName(name))):
			return c, fmt.Errorf("--column cannot keep %q as an attribute, because the API shows attributes", name)
		}
		c.chosen[domain.Fold(name)] = meaning{field: meant.field, place: meant.place, rank: -1, chosen: isField, kept: !isField}
	}
	slices.Sort(c.paths)
	return c, nil
}

// useNames adds a format's own names.
func (c *columns) useNames(names map[string]string) {
	if len(names) == 0 {
		return
	}
	c.usual = maps.Clone(c.usual)
	for name, fieldName := range names {
		meant, isField := usualMeanings()[normalName(fieldName)]
		meant.kept = !isField
		c.usual[name] = meant
	}
	clear(c.seen)
}

func (c *columns) meaning(name string) meaning {
	m, ok := c.seen[name]
	if ok {
		return m
	}
	if m, ok = c.chosen[domain.Fold(name)]; !ok {
		m = c.usualMeaning(name)
	}
	normal := normalName(name)
	m.secondFactor = secondFactorName.MatchString(normal) || hasWord(name, secondFactorWords)
	m.secret = m.field != nil && m.field.isPassword || secretName.MatchString(normal) || hasWord(name, secretWords)
	m.mayBeStatus = !m.kept && !m.secret && !m.secondFactor && !otherStatus.MatchString(normal)
	m.allows, m.bars = hasWord(name, allowingWords), hasWord(name, barringWords)
	if len(c.seen) == maxNames {
		clear(c.seen)
	}
	const maxCachedNameBytes = 100
	if len(name) <= maxCachedNameBytes {
		c.seen[strings.Clone(name)] = m
	}
	return m
}

var (
	remark = regexp.MustCompile(`\[[^]]*\]|\([^)]*\)|(?i)[ _-](required|optional)\W*$`)
	// formRemark matches the normal form of a remark on how to fill a column, as opposed to one on whose value it holds.
	formRemark = regexp.MustCompile(`^(required|optional|mandatory|unique|readonly|uploadonly|mustbe.*|primary|main|work|` +
		`business|legal|yesno|yn|truefalse|utc|text|plain|plaintext|clear|cleartext|bcrypt|e164|[dmy]{6,8}|m(in|ax).*char.*|)$`)
	ownerPrefix = regexp.MustCompile(`^(?i)(user|(account|auth|flags|profile|security)\.|(customer|member|employee)[ ._-])`)
)

func bareName(name string) string { return remark.ReplaceAllString(name, "") }

// usualMeaning also knows a name with a remark, such as "Password [Required]", or with a prefix, as in user.firstName.
// Those rank below the plain names.
func (c *columns) usualMeaning(name string) meaning {
	if m, ok := c.usual[normalName(name)]; ok {
		return m
	}
	m, ok := c.usual[normalName(bareName(name))]
	if !ok {
		m = c.usual[normalName(ownerPrefix.ReplaceAllString(bareName(name), ""))]
		if m.is("uid") { // A customer_id or an employee_id is another system's.
			return meaning{}
		}
	}
	if m.field == nil {
		return m
	}
	// "Email (manager)" is not the user's email. Any remark on a status leaves it one, which errs on the safe side.
	for _, text := range remark.FindAllString(name, -1) {
		text = normalName(text)
		if _, isSpelling := c.usual[text]; !isSpelling && !formRemark.MatchString(text) && !m.field.isStatus {
			return meaning{}
		}
	}
	const belowPlainNames = 1000
	m.rank += belowPlainNames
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
