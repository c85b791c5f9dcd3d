package user

import (
	"slices"
	"strings"

	"golang.org/x/net/idna"

	"github.com/rollbook/rollbook/domain"
)

// maxIDNLabels bounds the spellings of an address, which double with each internationalised label of its domain.
// An address with more has only its own.
const maxIDNLabels = 4

const punycodePrefix = "xn--"

// Same reports whether two addresses differ at most in case, and in which labels of the domain are in punycode.
func (e Email) Same(other Email) bool { return e.Canonical() == other.Canonical() }

// Canonical returns the key that all spellings of the address share: the one with no punycode.
func (e Email) Canonical() string { return e.keys()[0] }

// Keys returns the key of each spelling of the address. Its own comes first.
func (e Email) Keys() []string {
	keys := e.keys()
	own := slices.Index(keys, e.Key())
	keys[0], keys[own] = keys[own], keys[0]
	return keys
}

// InPunycode returns the address with its domain in ASCII, as every mail server takes it, if the domain has that form.
func (e Email) InPunycode() string {
	at := strings.LastIndexByte(string(e), '@')
	local, host := string(e[:at+1]), string(e[at+1:])
	if punycode, err := idna.Lookup.ToASCII(host); err == nil && !isASCII(host) {
		return local + punycode
	}
	return string(e)
}

// keys returns the key of each spelling, in the same order for all of them.
func (e Email) keys() []string {
	key := e.Key()
	at := strings.LastIndexByte(key, '@')
	local, host := key[:at+1], key[at+1:]
	// Only an address that is looked up, and cannot be stored, is this long in punycode.
	if at < 0 || len(key) > 4*maxEmailBytes || isASCII(host) && !strings.Contains(host, punycodePrefix) {
		return []string{key}
	}
	keys, separator := []string{local}, ""
	for label := range strings.SplitSeq(host, ".") {
		var longer []string
		for _, spelling := range labelSpellings(label) {
			for _, start := range keys {
				longer = append(longer, start+separator+spelling)
			}
		}
		if keys, separator = longer, "."; len(keys) > 1<<maxIDNLabels {
			return []string{key}
		}
	}
	return keys
}

// labelSpellings returns a folded label in Unicode and in punycode, if each converts exactly to the other.
// So xn--example-, which decodes to example and is another domain, has only its own spelling.
func labelSpellings(label string) []string {
	text, err := idna.Punycode.ToUnicode(label)
	if err != nil || isASCII(text) || text != domain.Fold(text) {
		return []string{label}
	}
	punycode, err := idna.Registration.ToASCII(text)
	if err != nil || label != text && label != punycode {
		return []string{label}
	}
	return []string{text, punycode}
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r > '\x7f' })
}
