package tenant

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

const (
	maxIssuers = 20
	maxDomains = 100
)

// AnyDomain stands for all domains, when it is among those of an issuer.
const AnyDomain = "*"

// Issuer is an OpenID Connect issuer, and the audience that its tokens must have.
type Issuer struct {
	URL      string `json:"url"`
	Audience string `json:"audience"`
	// KeysURL is where the issuer's keys are. If it is empty, they are found by discovery.
	KeysURL string `json:"keysUrl,omitzero"`
	// Domains are those whose emails the issuer may call verified, as ParseDomains gives them.
	Domains []string `json:"domains,omitempty"`

	// Name is on the issuer's button in the hosted pages. The fields below are only for an issuer that has one.
	Name string `json:"name,omitzero"`
	// SealedSecret is the client secret, sealed under the master key, so that no read model shows it.
	SealedSecret []byte   `json:"sealedSecret,omitempty"`
	Apple        AppleKey `json:"apple,omitzero"`
	// Required says that emails at the issuer's named domains sign in nowhere else.
	Required bool `json:"required,omitzero"`
}

// VouchesFor reports whether the issuer is believed when it calls an email verified. A subdomain is another domain.
func (i Issuer) VouchesFor(email string) bool {
	return slices.Contains(i.Domains, AnyDomain) || i.listsDomainOf(email)
}

func (i Issuer) listsDomainOf(email string) bool {
	// Users are found by the folded address, so that is the one whose domain counts.
	email = domain.Fold(email)
	at := strings.LastIndexByte(email, '@')
	name, err := ParseHost(email[at+1:])
	return at >= 0 && err == nil && slices.Contains(i.Domains, name)
}

// OwnFirebaseProject returns the id of the tenant's Firebase project, or nothing.
func (t Trust) OwnFirebaseProject() string {
	return cmp.Or(t.FirebaseProject, t.ServiceAccount.Project)
}

// ServiceAccount is a Firebase service account.
type ServiceAccount struct {
	Project string `json:"project"`
	Email   string `json:"email"`
	// Sealed is the account's key file, sealed under the master key, so that no read model shows it.
	Sealed []byte `json:"sealed"`
}

var projectPattern = regexp.MustCompile(`^[a-z0-9][a-z0-9.:-]{0,99}$`)

// ParseFirebaseProject accepts a project's id.
func ParseFirebaseProject(s string) (string, error) {
	if s = strings.TrimSpace(s); !projectPattern.MatchString(s) {
		return "", errors.New("must be a Firebase project id, such as my-app-12345")
	}
	return s, nil
}

// ParseIssuerURL accepts an https URL, or an http one on this machine. Keys that came in the clear
// from anywhere else could be anyone's.
func ParseIssuerURL(s string) (string, error) {
	s, err := domain.ParseText(s, 300)
	if err != nil {
		return "", err
	}
	if u, err := url.Parse(s); err == nil && u.Host != "" {
		address, _ := netip.ParseAddr(u.Hostname())
		if u.Scheme == "https" || u.Scheme == "http" && (address.IsLoopback() || u.Hostname() == "localhost") {
			return s, nil
		}
	}
	return "", errors.New("must be an https URL, or an http one on loopback")
}

// ParseAudience accepts the client id that an issuer's tokens are for.
func ParseAudience(s string) (string, error) {
	s, err := domain.ParseText(s, 255)
	if err == nil && s == "" {
		return "", errors.New("is required")
	}
	return s, err
}

// ParseDomains accepts email domains, or AnyDomain.
func ParseDomains(list []string) (domains []string, _ error) {
	if len(list) > maxDomains {
		return nil, fmt.Errorf("must hold at most %d domains", maxDomains)
	}
	for _, s := range list {
		name, err := ParseHost(s)
		switch {
		case strings.TrimSpace(s) == AnyDomain:
			name = AnyDomain
		case err != nil || !strings.Contains(name, "."):
			return nil, fmt.Errorf(`must hold domains such as example.com, or "*" for any, and %.80q is neither`, s)
		}
		if !slices.Contains(domains, name) {
			domains = append(domains, name)
		}
	}
	return domains, nil
}

// ParseIssuers bounds a list of issuers.
func ParseIssuers(issuers []Issuer) ([]Issuer, error) {
	if len(issuers) > maxIssuers {
		return nil, fmt.Errorf("must hold at most %d issuers", maxIssuers)
	}
	return issuers, nil
}
