package tenant

import (
	"strings"
	"testing"
)

func TestRelyingParty(t *testing.T) {
	const server, app, other = "https://id.example.com", "https://app.example.com", "https://notexample.com"
	plain := Site{Host: "login.example.org", Origins: []string{app, other, "http://127.0.0.1:3000"}}
	shared := plain
	shared.PasskeyDomain = "example.com"
	for name, c := range map[string]struct {
		site   Site
		origin string
		held   []string
		want   string
	}{
		"an app":                      {plain, app, nil, "app.example.com for " + app},
		"the server":                  {plain, server, nil, "id.example.com for " + server},
		"the tenant's host":           {plain, "https://login.example.org", nil, "login.example.org for https://login.example.org"},
		"a backend":                   {plain, "", nil, "id.example.com for " + server},
		"a stranger":                  {shared, "https://blog.example.com", nil, "not in the client's corsOrigins"},
		"another scheme":              {shared, "http://app.example.com", nil, "not in the client's corsOrigins"},
		"an address":                  {plain, "http://127.0.0.1:3000", nil, "not an IP address"},
		"under the domain":            {shared, app, nil, "example.com for " + app},
		"beside the domain":           {shared, other, nil, "notexample.com for " + other},
		"a backend, with a domain":    {shared, "", nil, "example.com for " + app + " " + server},
		"a passkey before the domain": {shared, app, []string{"notexample.com", "app.example.com"}, "app.example.com for " + app},
		"passkeys before and after":   {shared, app, []string{"app.example.com", "example.com"}, "example.com for " + app},
		"the domain was unset":        {plain, app, []string{"example.com"}, "example.com for " + app},
		"a domain with no page":       {Site{PasskeyDomain: "example.net"}, "", nil, "is under its passkeyDomain"},
	} {
		party, err := c.site.RelyingParty(server+"/rollbook", c.origin, c.held...)
		got := party.ID + " for " + strings.Join(party.Origins, " ")
		if err != nil && !strings.HasSuffix(err.Error(), c.want) || err == nil && got != c.want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
		}
	}
}

func TestPasskeyDomainIsOneThatBrowsersAccept(t *testing.T) {
	for text, want := range map[string]string{
		"Example.COM": "example.com", "localhost": "localhost", "acme.co.uk": "acme.co.uk",
		"com": "", "co.uk": "", "github.io": "", "127.0.0.1": "", "https://example.com": "",
	} {
		if got, err := parsePasskeyDomain(text); got != want || (err == nil) != (want != "") {
			t.Errorf("%q gave %q, %v; want %q", text, got, err, want)
		}
	}
}
