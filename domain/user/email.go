package user

import (
	"errors"
	"net/mail"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
)

const maxEmailBytes = 254

// Email is an address as its owner spelled it, trimmed and in NFC.
type Email string

// ParseEmail accepts a bare address whose domain has at least two labels.
func ParseEmail(s string) (Email, error) {
	if err := domain.CheckText(s); err != nil {
		return "", err
	}
	s = norm.NFC.String(strings.TrimSpace(s))
	if len(s) > maxEmailBytes {
		return "", errors.New("must be at most 254 bytes")
	}
	// A comment, a display name or quoting makes the parsed address differ from the input.
	address, err := mail.ParseAddress(s)
	if err != nil || address.Address != s || strings.ContainsFunc(s, invisible) || !validHost(s) {
		return "", errors.New("must be a valid email address")
	}
	return Email(s), nil
}

// Key is this spelling of the address, without case. Claims and indexes hold it. Same compares two addresses.
func (e Email) Key() string { return domain.Fold(strings.TrimSpace(string(e))) }

func invisible(r rune) bool {
	return unicode.IsSpace(r) || unicode.IsControl(r) || r > unicode.MaxASCII && unicode.Is(unicode.Cf, r)
}

func validHost(address string) bool {
	host := address[strings.LastIndexByte(address, '@')+1:]
	return strings.Contains(host, ".") && !strings.ContainsAny(host, "[]!#$%&'*+/=?^`{|}~")
}
