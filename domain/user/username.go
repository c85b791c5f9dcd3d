package user

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
)

const minUsernameLength, maxUsernameLength = 3, 30

const maxImportedUsernameLength = 150

// ErrUsernameTaken refuses a username that another user of the tenant has, in any case.
var ErrUsernameTaken = domain.Errorf(domain.CodeConflict, "this username is taken")

// Username is a public handle, unique in its tenant.
type Username string

var notInUsername = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// ParseUsername accepts 3 to 30 ASCII letters, digits and underscores.
func ParseUsername(s string) (Username, error) {
	s = strings.TrimSpace(s)
	if len(s) < minUsernameLength || len(s) > maxUsernameLength || notInUsername.MatchString(s) {
		return "", errors.New("must be 3 to 30 letters, digits or underscores")
	}
	return Username(s), nil
}

// ParseImportedUsername accepts the names that other systems allow, such as j.doe or José.
// It refuses an @, so that no username can be taken for another user's email.
func ParseImportedUsername(s string) (Username, error) {
	s = strings.TrimSpace(s)
	isRefused := func(r rune) bool { return r == '@' || r == utf8.RuneError || !unicode.IsPrint(r) }
	if s == "" || utf8.RuneCountInString(s) > maxImportedUsernameLength || strings.ContainsFunc(s, isRefused) {
		return "", errors.New("must be 1 to 150 printable characters other than @")
	}
	return Username(s), nil
}

// Key is the form in which usernames are compared.
func (n Username) Key() string { return norm.NFC.String(strings.ToLower(string(n))) }

// SuggestUsername makes a valid username of what comes before an email's @, and a suffix that may be empty.
func SuggestUsername(email Email, suffix string) Username {
	local, _, _ := strings.Cut(email.Key(), "@")
	name := strings.Trim(notInUsername.ReplaceAllString(local, "_"), "_")
	if len(name) < minUsernameLength {
		name = strings.TrimPrefix(name+"_user", "_")
	}
	return Username(name[:min(len(name), maxUsernameLength-len(suffix))] + suffix)
}
