package tenant

import (
	"errors"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/net/idna"
)

var (
	hostPattern = regexp.MustCompile(`^[a-z0-9_]([a-z0-9_.-]{0,251}[a-z0-9])?$`)
	// browserIDNA maps names as the URL Standard does, which allows underscores and any hyphens.
	browserIDNA = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.StrictDomainName(false), idna.CheckHyphens(false))
)

// ParseHost accepts a host name in any case, and gives an internationalised one in punycode.
func ParseHost(s string) (string, error) {
	s, err := asciiHost(strings.TrimSpace(s))
	if s = strings.TrimSuffix(s, "."); err != nil || !hostPattern.MatchString(s) {
		return "", errors.New("must be a host name with no scheme or port, such as id.example.com")
	}
	return s, nil
}

// asciiHost spells a host name as browsers send it.
func asciiHost(name string) (string, error) {
	if !strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) {
		return strings.ToLower(name), nil
	}
	return browserIDNA.ToASCII(name)
}
