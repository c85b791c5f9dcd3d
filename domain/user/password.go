package user

import (
	"fmt"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
)

const maxPasswordBytes = 1024

// Password is a password in the clear, on its way to being hashed. Every character of it counts.
type Password string

// ParsePassword holds a new password to a least number of characters, which each API sets for itself.
func ParsePassword(s string, minLength int) (Password, error) {
	switch {
	case len(s) > maxPasswordBytes:
		return "", fmt.Errorf("must be at most %d bytes", maxPasswordBytes)
	case utf8.RuneCountInString(s) < minLength:
		return "", fmt.Errorf("must be at least %d characters", minLength)
	}
	return Password(s), domain.CheckText(s)
}

// MarshalText keeps the password out of JSON and structured logs.
func (p Password) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// String keeps the password out of formatted output.
func (Password) String() string { return "[password]" }

// GoString does the same for the verb %#v.
func (p Password) GoString() string { return p.String() }
