package tenant

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

const appleIssuer = "https://appleid.apple.com"

// ErrIssuerRequired refuses any other way of signing in or up to an email whose domain has a required issuer.
var ErrIssuerRequired = domain.Errorf(domain.CodeForbidden,
	"users with an email at this domain must sign in through their organisation's identity provider")

// AppleKey names the key that signs the client secrets of Sign in with Apple.
type AppleKey struct {
	TeamID string `json:"teamId"`
	KeyID  string `json:"keyId"`
}

var appleIDPattern = regexp.MustCompile(`^[A-Z0-9]{10}$`)

// ParseAppleID accepts the id of a team or of a key.
func ParseAppleID(s string) (string, error) {
	if s = strings.TrimSpace(s); !appleIDPattern.MatchString(s) {
		return "", errors.New("must be 10 capital letters or digits")
	}
	return s, nil
}

// IsButton reports whether the hosted pages offer the issuer. Each that has a name has a secret too.
func (i Issuer) IsButton() bool { return i.Name != "" }

// IsApple reports whether the issuer speaks Apple's dialect, and its secret is therefore a private key.
func (i Issuer) IsApple() bool { return i.Apple != AppleKey{} }

// NamesDomain reports whether the issuer lists a domain other than AnyDomain.
func (i Issuer) NamesDomain() bool {
	return slices.ContainsFunc(i.Domains, func(name string) bool { return name != AnyDomain })
}

// Host returns the name of the issuer's host, without a port.
func (i Issuer) Host() string {
	u, err := url.Parse(i.URL)
	if err != nil {
		return ""
	}
	return strings.ToLower(u.Hostname())
}

// Buttons returns the issuers that the hosted pages offer.
func (t Trust) Buttons() []Issuer {
	return slices.DeleteFunc(slices.Clone(t.Issuers), func(i Issuer) bool { return !i.IsButton() })
}

// IssuerFor returns the button that an email is led to: the first that lists its domain, a required one before others.
func (t Trust) IssuerFor(email string) (found Issuer, ok bool) {
	for _, issuer := range t.Issuers {
		if issuer.IsButton() && issuer.listsDomainOf(email) && (!ok || issuer.Required && !found.Required) {
			found, ok = issuer, true
		}
	}
	return found, ok
}

// CheckLocalSignIn refuses an email that has a required issuer.
func (t Trust) CheckLocalSignIn(email string) error { return t.CheckSignInAt("", email) }

// CheckSignInAt refuses an email that has required issuers, unless one of them has the URL.
func (t Trust) CheckSignInAt(issuerURL, email string) (err error) {
	for _, issuer := range t.Issuers {
		if !issuer.Required || !issuer.listsDomainOf(email) {
			continue
		}
		if issuer.URL == issuerURL {
			return nil
		}
		err = ErrIssuerRequired
	}
	return err
}

// withSecretsOf gives each button that came without a secret the one that the same registration had before.
func withSecretsOf(former, issuers []Issuer) []Issuer {
	issuers = slices.Clone(issuers)
	for n, issuer := range issuers {
		was := slices.IndexFunc(former, func(f Issuer) bool {
			return f.IsButton() && f.URL == issuer.URL && f.Audience == issuer.Audience && f.Apple == issuer.Apple
		})
		if issuer.IsButton() && issuer.SealedSecret == nil && was >= 0 {
			issuers[n].SealedSecret = former[was].SealedSecret
		}
	}
	return issuers
}

// checkButtons refuses an issuer that has only a part of what a button needs.
func checkButtons(issuers []Issuer) error {
	problems := domain.Problems{}
	for n, i := range issuers {
		add := func(field, problem string) { problems.Add(fmt.Sprintf("%s.%d.%s", Issuers.Name, n, field), problem) }
		sameName := func(other Issuer) bool { return other.Name == i.Name }
		switch {
		case !i.IsButton():
			if i.SealedSecret != nil || i.Required || i.IsApple() {
				add("name", "is required with clientSecret, required, teamId or keyId")
			}
		case slices.ContainsFunc(issuers[:n], sameName):
			add("name", "is that of another issuer")
		case (i.IsApple() || i.URL == appleIssuer) && (i.Apple.TeamID == "" || i.Apple.KeyID == ""):
			add("teamId", "and keyId are both required for Apple, with the content of the .p8 file as clientSecret")
		case i.SealedSecret == nil:
			add("clientSecret", "is required with a name, and again when issuer, audience, teamId or keyId changes")
		case i.Required && !i.NamesDomain():
			add("required", `needs a domain other than "*" in domains`)
		}
	}
	return problems.Err()
}
