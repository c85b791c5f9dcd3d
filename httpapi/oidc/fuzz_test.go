package oidc

import (
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func FuzzParseForm(f *testing.F) {
	for _, seed := range []string{"a=1&b=", "a=1&a=2", "a=%00", "a=%ff", "%zz", "resource=a&resource=b"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, encoded string) {
		form, err := parseForm(encoded)
		if err != nil && domain.CodeOf(err) != domain.CodeInvalid {
			t.Fatalf("%q is refused with %v", encoded, err)
		}
		for name, values := range form {
			if values[0] == "" || domain.CheckText(values[0]) != nil || len(values) > 1 && name != "resource" {
				t.Errorf("%q gives %q the values %q", encoded, name, values)
			}
		}
	})
}
