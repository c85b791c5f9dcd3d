// Package oidc checks the ID tokens of outside issuers: Firebase, or any that speaks OpenID Connect.
// It also signs Firebase's custom tokens.
package oidc

import (
	"slices"
	"strings"
)

const (
	firebasePrefix  = "https://securetoken.google.com/"
	firebaseKeysURL = "https://www.googleapis.com/service_accounts/v1/jwk/securetoken@system.gserviceaccount.com"
)

// Issuer is a source of ID tokens that a tenant trusts.
type Issuer struct {
	// URL is the iss of its tokens, to the letter.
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

// choose returns the trusted issuer that a token claims to come from.
func choose(trusted []Issuer, c claims) (Issuer, error) {
	refusal := refuse("is from an issuer that is not trusted")
	for _, issuer := range trusted {
		if issuer.URL == "" || issuer.URL != c.Issuer {
			continue
		}
		// Of several audiences, azp names the one that the token was given to.
		givenToAnother := len(c.Audience) > 1 && c.Party != "" && string(c.Party) != issuer.Audience
		if issuer.Audience != "" && slices.Contains(c.Audience, issuer.Audience) && !givenToAnother {
			return issuer, nil
		}
		refusal = errAudience
	}
	return Issuer{}, refusal
}
