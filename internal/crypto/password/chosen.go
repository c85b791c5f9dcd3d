package password

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/trustelem/zxcvbn/frequency"
	"golang.org/x/text/unicode/norm"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// ErrCommon refuses a password that a guesser would try early.
var ErrCommon = domain.Invalid("password", "is too common; choose one that is harder to guess")

// runs are left out of the library's lists, as are repeats.
var runs = []string{
	"abcdefghijklmnopqrstuvwxyz", "zyxwvutsrqponmlkjihgfedcba",
	"01234567890123456789", "98765432109876543210",
	"qwertyuiopasdfghjklzxcvbnm", "qwertzuiopasdfghjklyxcvbnm", "azertyuiopqsdfghjklmwxcvbn",
}

// CheckChosen is the rule for a password that a user chooses. Its refusals are of the field "password".
func CheckChosen(p user.Password, minLength int) error {
	if _, err := user.ParsePassword(string(p), minLength); err != nil {
		return domain.Invalid("password", err.Error())
	}
	if isCommon(shortestPeriod(strings.ToLower(strings.TrimSpace(norm.NFKC.String(string(p)))))) {
		return ErrCommon
	}
	return nil
}

// isCommon scans the lists where they lie in the binary. That is far quicker than the hashing which follows,
// and an index would cost memory and start time. A password that is also a name or a word is only in that list.
func isCommon(text string) bool {
	const maxTrivial = 4
	if utf8.RuneCountInString(text) <= maxTrivial {
		return true
	}
	for _, list := range frequency.FrequencyLists {
		if slices.Contains(list, text) {
			return true
		}
	}
	return slices.ContainsFunc(runs, func(run string) bool { return strings.Contains(run, text) })
}

// shortestPeriod returns "abc" for "abcabc", and the text itself if it is no repetition.
func shortestPeriod(text string) string {
	if text == "" {
		return ""
	}
	return text[:1+strings.Index((text + text)[1:], text)]
}
