package tenant

import (
	"errors"
	"slices"
	"testing"

	"github.com/rollbook/rollbook/domain"
)

func button(name string, required bool, domains ...string) Issuer {
	return Issuer{
		URL: "https://" + name, Audience: "app", Name: name, SealedSecret: []byte(name), Required: required, Domains: domains,
	}
}

func TestEmailsAreLedToTheIssuerOfTheirDomain(t *testing.T) {
	trust := Trust{Issuers: []Issuer{
		button("any", false, "*"),
		{URL: "https://no-button", Domains: []string{"app.example"}},
		button("first", false, "corp.example", "shop.example"),
		button("second", true, "corp.example", "*"),
		button("third", true, "corp.example"),
	}}
	for _, c := range []struct {
		email, ledTo string
		signsInAt    []string
	}{
		{"ada@CORP.example", "second", []string{"https://second", "https://third"}},
		{"ada@shop.example", "first", nil},
		{"ada@sub.corp.example", "", nil},
		{"ada@app.example", "", nil},
		{"ada@*", "", nil},
		{"corp.example", "", nil},
		{"", "", nil},
	} {
		if issuer, _ := trust.IssuerFor(c.email); issuer.Name != c.ledTo {
			t.Errorf("%q is led to %q, want %q", c.email, issuer.Name, c.ledTo)
		}
		for _, at := range []string{"", "https://any", "https://first", "https://second", "https://third"} {
			refused := errors.Is(trust.CheckSignInAt(at, c.email), ErrIssuerRequired)
			if want := c.signsInAt != nil && !slices.Contains(c.signsInAt, at); refused != want {
				t.Errorf("%q at %q: refused is %t, want %t", c.email, at, refused, want)
			}
		}
	}
}

func TestAButtonKeepsItsSecretOrIsRefused(t *testing.T) {
	stored := button("corp", false, "*")
	before := Tenant{Exists: true, Settings: Settings{Trust: Trust{Issuers: []Issuer{stored}}}}
	for name, c := range map[string]struct {
		change          func(*Issuer)
		secret, refused string
	}{
		"renamed":            {change: func(i *Issuer) { i.Name = "Corp" }, secret: "corp"},
		"new secret":         {change: func(i *Issuer) { i.SealedSecret = []byte("new") }, secret: "new"},
		"no name":            {change: func(i *Issuer) { i.Name = "" }},
		"another issuer":     {change: func(i *Issuer) { i.URL += "/" }, refused: "clientSecret"},
		"another audience":   {change: func(i *Issuer) { i.Audience = "other" }, refused: "clientSecret"},
		"now with a key":     {change: func(i *Issuer) { i.Apple = AppleKey{"T", "K"} }, refused: "clientSecret"},
		"half a key":         {change: func(i *Issuer) { i.Apple.KeyID = "K" }, refused: "teamId"},
		"Apple with no key":  {change: func(i *Issuer) { i.URL = appleIssuer }, refused: "teamId"},
		"required for any":   {change: func(i *Issuer) { i.Required = true }, refused: "required"},
		"required, no name":  {change: func(i *Issuer) { i.Name, i.Required = "", true }, refused: "name"},
		"a secret, no name ": {change: func(i *Issuer) { i.Name, i.SealedSecret = "", []byte("new") }, refused: "name"},
	} {
		sent := stored
		sent.SealedSecret = nil
		c.change(&sent)
		events, err := before.Configure(SettingsPatch{Issuers.Set([]Issuer{sent})})
		if c.refused != "" {
			if e, ok := errors.AsType[*domain.Error](err); !ok || len(e.Fields["issuers.0."+c.refused]) == 0 {
				t.Errorf("%s: got %v, want a problem with %s", name, err, c.refused)
			}
			continue
		}
		if err != nil || string(events[0].(SettingsChanged).To.Trust.Issuers[0].SealedSecret) != c.secret {
			t.Errorf("%s: got %+v, %v; want the secret %q", name, events, err, c.secret)
		}
	}
}
