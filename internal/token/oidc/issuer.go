// Package oidc checks the ID tokens of outside issuers: Firebase, or any that speaks OpenID Connect.
// It also gets such tokens by the code flow, and signs Firebase's custom tokens.
package oidc

import (
	"slices"
	"strings"
)

const (
	firebasePrefix  = "https://securetoken.google.com/"
	firebaseKeysURL = "https://www.googleapis.com/service_accounts/v1/jwk/securetoken@system.gserviceaccount.com"

	googleIssuer = "https://accounts.google.com"
	// bareGoogleIssuer is the other iss that Google's tokens may have.
	bareGoogleIssuer = "accounts.google.com"
)

// Issuer is a source of ID tokens that a tenant trusts.
type Issuer struct {
	// URL is the iss of its tokens, to the letter, or else a template or a shared endpoint of Entra ID.
	URL string
	// Audience must be in their aud.
	Audience string
	// KeysURL gives its JSON Web Key Set. If empty, it is found by OpenID Connect discovery.
	KeysURL string
}

// Firebase returns the Issuer of a Firebase project.
func Firebase(projectID string) Issuer {
	return Issuer{URL: firebasePrefix + projectID, Audience: projectID, KeysURL: firebaseKeysURL}
}

func (i Issuer) firebaseProject() (id string, ok bool) {
	return strings.CutPrefix(i.URL, firebasePrefix)
}

func (i Issuer) discoveryURL() string {
	base := strings.Replace(i.URL, directoryPlaceholder, "common", 1)
	return strings.TrimSuffix(base, "/") + "/.well-known/openid-configuration"
}

// canonicalIssuer gives one name to an issuer that has two, so that a subject is the same under both.
func (c claims) canonicalIssuer() string {
	if c.Issuer == bareGoogleIssuer {
		return googleIssuer
	}
	return c.Issuer
}

// issuerNames returns the URLs under which a token's issuer may be trusted, the most specific first.
func (c claims) issuerNames() []string {
	if c.Issuer == "" || strings.Contains(c.Issuer, directoryPlaceholder) {
		return nil
	}
	return append([]string{c.canonicalIssuer()}, sharedNames(c.Issuer, string(c.Directory))...)
}

// choose returns the trusted issuer that a token claims to come from.
func choose(trusted []Issuer, c claims) (Issuer, error) {
	refusal := refuse("is from an issuer that is not trusted")
	for _, name := range c.issuerNames() {
		for _, issuer := range trusted {
			if issuer.URL != name {
				continue
			}
			if c.isFor(issuer.Audience) {
				return issuer, nil
			}
			refusal = errAudience
		}
	}
	return Issuer{}, refusal
}

func (c claims) isFor(audience string) bool {
	// Of several audiences, azp names the one that the token was given to.
	givenToAnother := len(c.Audience) > 1 && c.Party != "" && string(c.Party) != audience
	return audience != "" && slices.Contains(c.Audience, audience) && !givenToAnother
}
