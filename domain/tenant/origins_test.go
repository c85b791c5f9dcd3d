package tenant

import (
	"testing"

	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func TestAnInternationalisedNameIsSpelledAsBrowsersDo(t *testing.T) {
	scenario.Accepts(t, ParseOrigin, map[string]string{
		"https://BÜCHER.example:443/":     "https://xn--bcher-kva.example",
		"http://my_app.bücher.example:81": "http://my_app.xn--bcher-kva.example:81",
		"https://faß.example":             "https://xn--fa-hia.example",
	})
	scenario.Refuses(t, ParseOrigin, errBadOrigin.Error(), "https://a／b.example", "https://＊.example", "https://\u00ad")
	scenario.Accepts(t, ParseHost, map[string]string{"ID.Bücher.example": "id.xn--bcher-kva.example"})
}

func TestAnOriginStoredInUnicodeMatchesItsPunycode(t *testing.T) {
	site := Site{Origins: []string{"https://bücher.example:8443"}}
	for origin, want := range map[string]bool{
		"https://xn--bcher-kva.example:8443": true, "https://xn--bcher-kva.example": false, "https://bucher.example:8443": false,
	} {
		if got := site.AllowsOrigin(origin); got != want {
			t.Errorf("%s: got %t", origin, got)
		}
	}
	if (Site{Origins: []string{"https://app.example"}}).AllowsOrigin("https://xn--app-.example") {
		t.Error("punycode of plain ASCII passed for the plain name")
	}
}

func FuzzParseOrigin(f *testing.F) {
	for _, seed := range []string{"https://Bücher.example:443/", "http://[::1]:80", "https://a／b", "app://h"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		origin, err := ParseOrigin(s)
		if err != nil {
			return
		}
		if again, err := ParseOrigin(origin); err != nil || again != origin {
			t.Errorf("%q gave %q, and that %q, %v", s, origin, again, err)
		}
	})
}
