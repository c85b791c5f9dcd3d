package app_test

import (
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/app"
)

var (
	goodURIs = []string{
		"https://example.com", "https://Example.com:8443/a%20b/?x=1,2&y=@", "https://xn--bcher-kva.example/", "https://[2001:db8::1]/",
		"http://localhost:3000/cb", "http://127.0.0.1/cb", "http://[::1]:8080/", "com.example.app:/cb", "com.example.app://cb",
	}
	// badURIs is by a phrase of the refusal.
	badURIs = map[string][]string{
		"fragment":           {"https://example.com/#", "com.example.app:/cb#x"},
		"wildcard":           {"https://*.example.com/", "https://example.com/*", "*"},
		"user or a password": {"https://ada@example.com/", "http://localhost:80@example.com/"},
		"percent-encode":     {"https://example.com/a b", "https://example.com\\@localhost/", "https://bücher.example/", "java\tscript:x", "https://a/\n.b"},
		"whole URL":          {"", "/callback", "//example.com/", "example.com/cb", "https://example.com/%zz", "https://example.com:x/"},
		"reversed domain": {
			"javascript:alert(1)", "JavaScript://a.b/%0aalert(1)", "data:text/html,x", "file:///a", "myapp://cb",
			"localhost:3000/cb", "example.com:443/cb", "urn:ietf:wg:oauth:2.0:oob",
		},
		"valid host":       {"https:///cb", "https:example.com", "https://a;b/", "https://a'b/", "https://[fe80::1%25eth0]/"},
		"port from":        {"https://example.com:0/", "https://example.com:65536/", "http://localhost:/"},
		"http is only for": {"http://example.com/", "http://localhost.example.com/", "http://127.0.0.1.example.com/", "http://0.0.0.0/"},
		"1000 characters":  {"https://example.com/" + strings.Repeat("a", 981)},
	}
)

func TestParseURIs(t *testing.T) {
	if got, err := app.ParseURIs(append(slices.Clone(goodURIs), " https://example.com\n")); !slices.Equal(got, goodURIs) {
		t.Errorf("got %q, %v", got, err)
	}
	for phrase, uris := range badURIs {
		for _, uri := range uris {
			if _, err := app.ParseURIs([]string{uri}); err == nil || !strings.Contains(err.Error(), phrase) {
				t.Errorf("%q gave %v, want an error with %q", uri, err, phrase)
			}
		}
	}
	if _, err := app.ParseURIs(make([]string, 21)); err == nil || err.Error() != "must hold at most 20 addresses" {
		t.Errorf("21 addresses gave %v", err)
	}
}

var registered = []string{
	"https://example.com/cb", "https://localhost/tls", "http://127.0.0.1/cb", "http://[::1]:80/cb", "http://localhost:3000/cb?a=1",
	"com.example.app:/cb",
}

func TestAddressesMatchExactlyBarANativeAppsLoopbackPort(t *testing.T) {
	otherPort := []string{"http://127.0.0.1:51004/cb", "http://[::1]:51004/cb", "http://[::1]/cb", "http://localhost:1/cb?a=1"}
	never := []string{
		"", "https://example.com/cb/", "https://example.com/cb?a=1", "https://EXAMPLE.com/cb", "https://example.com:443/cb",
		"https://example.com/x/../cb", "https://example.com/%63b", "https://example.com/cb#", " https://example.com/cb",
		"https://localhost:8443/tls", "http://localhost:51004/cb", "http://127.0.0.2/cb", "http://127.0.0.1:51004/cb/x",
		"http://127.0.0.1:1@example.com/cb", "http://example.com@127.0.0.1/cb", "http://127.0.0.1:1/cb#x", "http://127.0.0.1:99999/cb",
		"https://127.0.0.1:51004/cb", "http://localhost:1/cb?a=2", "com.example.app://cb",
	}
	for _, kind := range []app.Kind{app.Web, app.SPA, app.Native} {
		signIn := app.App{Kind: kind, Settings: app.Settings{RedirectURIs: registered}}
		signOut := app.App{Kind: kind, Settings: app.Settings{PostLogoutRedirectURIs: registered}}
		for _, uri := range slices.Concat(registered, otherPort, never) {
			want := slices.Contains(registered, uri) || kind == app.Native && slices.Contains(otherPort, uri)
			if signIn.AllowsRedirect(uri) != want || signOut.AllowsPostLogoutRedirect(uri) != want {
				t.Errorf("%s, %q: want %t", kind, uri, want)
			}
			if signIn.AllowsPostLogoutRedirect(uri) || signOut.AllowsRedirect(uri) {
				t.Errorf("%s, %q: one list stands in for the other", kind, uri)
			}
		}
	}
}

func FuzzURIs(f *testing.F) {
	for _, uri := range slices.Concat(goodURIs, registered, badURIs["user or a password"], badURIs["reversed domain"]) {
		f.Add(uri)
	}
	native := app.App{Kind: app.Native, Settings: app.Settings{RedirectURIs: registered}}
	f.Fuzz(func(t *testing.T, uri string) {
		parsed, err := app.ParseURIs([]string{uri})
		if err != nil {
			if native.AllowsRedirect(uri) {
				t.Fatalf("%q is allowed, and could not be registered: %v", uri, err)
			}
			return
		}
		u, err := url.Parse(parsed[0])
		if err != nil {
			t.Fatal(err)
		}
		ip, _ := netip.ParseAddr(u.Hostname())
		loopback := u.Scheme == "http" && (ip.IsLoopback() || strings.EqualFold(u.Hostname(), "localhost"))
		if !loopback && u.Scheme != "https" && !strings.Contains(u.Scheme, ".") {
			t.Errorf("%q is accepted", uri)
		}
		if !loopback && native.AllowsRedirect(uri) && !slices.Contains(registered, uri) {
			t.Errorf("%q is allowed", uri)
		}
	})
}
