package transfer

import (
	"fmt"
	"slices"
	"strings"
)

// accessTally counts the imported users who cannot sign in as they did before, by what holds for them.
type accessTally struct {
	groups []accessGroup
}

type accessGroup struct {
	label            string
	users, firstLine int
}

func (t *accessTally) add(r row) {
	if r.lost.Password != "" {
		t.count(r.line, "Lost a password, because "+r.lost.Password)
	}
	if r.lost.SecondFactor {
		t.count(r.line, "Lost a second factor, because only TOTP secrets are imported")
	}
	u := r.user
	hasPassword := u.Password != "" || u.PasswordHash != ""
	switch {
	case u.Disabled:
		t.count(r.line, "Blocked")
	case hasPassword && (u.Email != "" || u.Username != ""):
	case len(u.Identities) > 0:
		t.count(r.line, "No password sign-in, so they need their issuer's ID token")
	case u.Email != "":
		t.count(r.line, "No password, so no way to sign in until they reset it by email")
	case hasPassword:
		t.count(r.line, "No way to sign in, because they have no email or valid username")
	default:
		t.count(r.line, "No way to sign in, because they have no password, and no email to reset it")
	}
}

func (t *accessTally) count(line int, label string) {
	// A reason may name a key, of which a file can have ever new ones.
	const maxGroups = 50
	i := slices.IndexFunc(t.groups, func(g accessGroup) bool { return g.label == label })
	const other = "Lost a password, for another reason"
	switch {
	case i >= 0:
		t.groups[i].users++
	case len(t.groups) >= maxGroups && strings.HasPrefix(label, "Lost a password, because"):
		t.count(line, other)
	default:
		t.groups = append(t.groups, accessGroup{label: label, users: 1, firstLine: line})
	}
}

func (t *accessTally) sentences() (sentences []string) {
	for _, g := range t.groups {
		sentences = append(sentences, fmt.Sprintf("%s: %s, from line %d.", g.label, plural(g.users, "user"), g.firstLine))
	}
	slices.Sort(sentences)
	return sentences
}
