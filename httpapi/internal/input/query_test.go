package input

import (
	"testing"
	"unicode/utf8"

	"github.com/rollbook/rollbook/domain"
)

func FuzzQuery(f *testing.F) {
	for _, seed := range []string{"", "limit=1&_=2", "b=1&a=2&b=0", "a=1;b=2", "%ff%00=1", "=", "%zz"} {
		f.Add(seed)
	}
	known := []string{"limit", "a"}
	f.Fuzz(func(t *testing.T, raw string) {
		err, canonical := CheckQuery(raw, known), CanonicalQuery(raw)
		if err != nil && (domain.CodeOf(err) != domain.CodeInvalid || !utf8.ValidString(err.Error())) {
			t.Errorf("got the refusal %q", err)
		}
		if CanonicalQuery(canonical) != canonical || (CheckQuery(canonical, known) == nil) != (err == nil) {
			t.Errorf("%q does not mean the same as %q", canonical, raw)
		}
	})
}
