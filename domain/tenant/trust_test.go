package tenant

import (
	"slices"
	"testing"
)

func TestParseDomains(t *testing.T) {
	got, err := ParseDomains([]string{" Example.COM. ", "example.com", "Bücher.example", "*"})
	if want := []string{"example.com", "xn--bcher-kva.example", "*"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v, want %q", got, err, want)
	}
	for _, bad := range []string{"", "com", "*.example.com", "@example.com", "https://example.com", "a.example,b.example"} {
		if got, err := ParseDomains([]string{bad}); err == nil {
			t.Errorf("%q was read as %q", bad, got)
		}
	}
}

func TestAnIssuerVouchesOnlyForItsDomains(t *testing.T) {
	issuer := Issuer{Domains: []string{"example.com", "xn--bcher-kva.example"}}
	for email, want := range map[string]bool{
		"ada@example.com": true, "Ada@EXAMPLE.com": true, "ada@BÜCHER.example": true, "ada@xn--bcher-kva.example": true,
		"ada@sub.example.com": false, "ada@notexample.com": false, "ada@example.com.example": false,
		"ada@example.com@other.example": false, "example.com": false, "": false,
	} {
		if got := issuer.VouchesFor(email); got != want {
			t.Errorf("%q: got %t", email, got)
		}
	}
	if (Issuer{}).VouchesFor("ada@example.com") || !(Issuer{Domains: []string{AnyDomain}}).VouchesFor("ada@example.com") {
		t.Error("no domains must mean none, and * all")
	}
}
