package tenant

import (
	"errors"
	"net/mail"
	"net/url"
	"strings"
	"unicode"

	"github.com/rollbook/rollbook/domain"
)

const (
	maxURLLength    = 2048
	maxSenderLength = 400
)

// ParsePageURL accepts a web page, or a link in an app's own scheme.
func ParsePageURL(s string) (string, error) {
	s, err := domain.ParseText(s, maxURLLength)
	if err != nil {
		return "", err
	}
	if u, err := url.Parse(s); err == nil && u.Opaque == "" {
		switch u.Scheme {
		case "", "javascript", "vbscript", "data", "file":
		case "http", "https":
			if u.Host != "" {
				return s, nil
			}
		default:
			return s, nil
		}
	}
	return "", errors.New("must be a full URL, such as https://app.example.com/reset or myapp://reset")
}

// ParseSender reads an address with or without a name, such as "Acme <hello@acme.example>".
func ParseSender(s string) (mail.Address, error) {
	sender, err := mail.ParseAddress(s)
	if err != nil || strings.ContainsFunc(s+sender.Name, unicode.IsControl) {
		return mail.Address{}, errors.New("must be an address such as hello@example.com or Example <hello@example.com>")
	}
	return *sender, nil
}

func parseMailFrom(s string) (string, error) {
	s, err := domain.ParseText(s, maxSenderLength)
	if err == nil {
		_, err = ParseSender(s)
	}
	return s, err
}
