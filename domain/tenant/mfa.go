package tenant

import (
	"fmt"
	"slices"

	"github.com/rollbook/rollbook/domain"
)

// The values of the setting MFA.
const (
	MFAOptional = "optional"
	MFARequired = "required"
)

// The settings that concern second factors.
var (
	MFA = Value[string]{
		Info: Info{
			Name: "mfa", Flag: "mfa", Placeholder: "POLICY",
			Section: SectionGeneral, Label: "Second factor",
			Help:    "Whether users need a second factor: optional, which is the default, or required.",
			Example: MFAOptional,
		},
		Parse: func(s string) (string, error) { return domain.OneOf(s, MFAOptional, MFARequired) },
		field: plain(func(s *Settings) *string { return &s.MFA }),
	}

	MFAIssuers = Value[[]string]{
		Info: Info{
			Name: "mfaIssuers", Flag: "mfa-issuers", Placeholder: "URL",
			Section: SectionOutsideSignIn, Label: "Issuers that check a second factor",
			Help: "The issuers whose sign-ins count as having passed a second factor.",
		},
		Parse: parseIssuerURLs, MaxLength: maxIssuers,
		field: plain(func(s *Settings) *[]string { return &s.Trust.MFAIssuers }),
	}
)

// RequiresMFA reports whether every user needs a second factor.
func (s Settings) RequiresMFA() bool { return s.MFA == MFARequired }

// ChecksFactor reports whether a sign-in at an issuer counts as having passed a second factor.
func (t Trust) ChecksFactor(issuerURL string) bool { return slices.Contains(t.MFAIssuers, issuerURL) }

func parseIssuerURLs(list []string) (urls []string, _ error) {
	if len(list) > maxIssuers {
		return nil, fmt.Errorf("must hold at most %d issuers", maxIssuers)
	}
	for _, s := range list {
		url, err := ParseIssuerURL(s)
		if err != nil {
			return nil, fmt.Errorf("holds %.80q, which %w", s, err)
		}
		urls = append(urls, url)
	}
	return urls, nil
}
