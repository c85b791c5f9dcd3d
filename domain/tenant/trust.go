package tenant

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"github.com/rollbook/rollbook/domain"
)

const mostIssuers = 20

// Trust says whose ID tokens a tenant accepts.
type Trust struct {
	FirebaseProject string   `json:"firebaseProject,omitzero"`
	Issuers         []Issuer `json:"issuers,omitempty"`
	// ServiceAccount signs Firebase custom tokens.
	ServiceAccount ServiceAccount `json:"serviceAccount,omitzero"`
}

// Issuer is an OpenID Connect issuer, and the audience that its tokens must have.
type Issuer struct {
	URL      string `json:"url"`
	Audience string `json:"audience"`
	// KeysURL is where the issuer's keys are. If it is empty, they are found by discovery.
	KeysURL string `json:"keysUrl,omitzero"`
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

// ParseIssuers bounds a list of issuers.
func ParseIssuers(issuers []Issuer) ([]Issuer, error) {
	if len(issuers) > mostIssuers {
		return nil, fmt.Errorf("must hold at most %d issuers", mostIssuers)
	}
	return issuers, nil
}

// TrustPatch changes a Trust.
type TrustPatch struct {
	FirebaseProject domain.Change[string]
	Issuers         domain.Change[[]Issuer]
	ServiceAccount  domain.Change[ServiceAccount]
}

func (p TrustPatch) apply(to Trust) Trust {
	return Trust{
		FirebaseProject: p.FirebaseProject.Apply(to.FirebaseProject),
		Issuers:         p.Issuers.Apply(to.Issuers),
		ServiceAccount:  p.ServiceAccount.Apply(to.ServiceAccount),
	}
}
