package user

import (
	"strings"
	"testing"
)

func TestAnImportedUsernameIsALogin(t *testing.T) {
	for imported, typed := range map[string]Login{
		"j.doe": "J.Doe", "anna-k": " anna-k ", "jo": "JO", "José": "JOSE\u0301", "Ada King": "ada king",
	} {
		stored, err := ParseImportedUsername(imported)
		name, ok := typed.Username()
		if err != nil || !ok || name.Key() != stored.Key() || typed.Key() != stored.Key() {
			t.Errorf("%q (%v) is not found by %q, whose keys are %q and %q", imported, err, typed, name.Key(), typed.Key())
		}
	}
	for _, text := range []string{"", "ada@example.com", "a\x00b", "a\u200bb", "a\xffb", strings.Repeat("a", 151)} {
		if name, ok := Login(text).Username(); ok {
			t.Errorf("%q is taken for a username", name)
		}
	}
}
