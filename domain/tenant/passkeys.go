package tenant

import (
	"errors"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"

	"github.com/rollbook/rollbook/domain"
)

// PasskeyDomain lets the pages of several hosts share passkeys.
var PasskeyDomain = Value[string]{
	Info: Info{
		Name: "passkeyDomain", Flag: "passkey-domain", Placeholder: "DOMAIN",
		Section: SectionGeneral, Label: "Passkey domain",
		Help:    "Allowed origins under this domain share passkeys. Without it, each host has its own.",
		Example: "example.com",
	},
	Parse: parsePasskeyDomain,
	field: plain(func(s *Settings) *string { return &s.Site.PasskeyDomain }),
}

func parsePasskeyDomain(s string) (string, error) {
	host, err := ParseHost(s)
	if err != nil {
		return "", err
	}
	if suffix, _ := publicsuffix.PublicSuffix(host); isIPAddress(host) || suffix == host && host != "localhost" {
		return "", errors.New("must be a domain of your own, such as example.com")
	}
	return host, nil
}

// RelyingParty is WebAuthn's term for the site that a passkey belongs to.
type RelyingParty struct {
	// ID is a domain.
	ID string
	// Origins lists the pages that may answer a challenge.
	Origins []string
}

// RelyingParty returns the party for a page. publicURL is the server's own, and origin is what the browser sent.
// With none, as from an app's backend, the page is taken to be under the passkey domain, or else the server's.
//
// held lists the parties of the passkeys that could answer. If the page's own is not among them, it gets one that
// it may also use, so that a change of the passkey domain locks nobody out.
func (s Site) RelyingParty(publicURL, origin string, held ...string) (RelyingParty, error) {
	origins := s.passkeyOrigins(publicURL)
	host := hostOf(origin)
	switch {
	case origin != "" && !slices.Contains(origins, origin):
		return RelyingParty{}, domain.Errorf(domain.CodeForbidden,
			"this page cannot use passkeys, as its origin is not in the client's corsOrigins")
	case origin == "" && s.PasskeyDomain != "":
		host = s.PasskeyDomain
	case origin == "":
		host = hostOf(publicURL)
	}
	if host == "" || isIPAddress(host) {
		return RelyingParty{}, domain.Errorf(domain.CodeConflict,
			"passkeys need a page with a host name, such as localhost, and not an IP address")
	}

	id := host
	if isUnder(host, s.PasskeyDomain) {
		id = s.PasskeyDomain
	}
	usable := slices.IndexFunc(held, func(other string) bool { return isUnder(host, other) })
	if usable >= 0 && !slices.Contains(held, id) {
		id = held[usable]
	}
	origins = slices.DeleteFunc(origins, func(other string) bool {
		return !isUnder(hostOf(other), id) || origin != "" && other != origin
	})
	if len(origins) == 0 {
		return RelyingParty{}, domain.Errorf(domain.CodeConflict,
			"none of the client's corsOrigins is under its passkeyDomain")
	}
	return RelyingParty{ID: id, Origins: origins}, nil
}

// passkeyOrigins lists the tenant's own pages, and the server's under each of its names.
func (s Site) passkeyOrigins(publicURL string) (origins []string) {
	pages := slices.Clone(s.Origins)
	if u, err := url.Parse(publicURL); err == nil {
		pages = append(pages, u.Scheme+"://"+u.Host)
		if s.Host != "" {
			pages = append(pages, u.Scheme+"://"+strings.TrimSuffix(s.Host+":"+u.Port(), ":"))
		}
	}
	for _, page := range pages {
		if origin, err := ParseOrigin(page); err == nil && !slices.Contains(origins, origin) {
			origins = append(origins, origin)
		}
	}
	return origins
}

func hostOf(address string) string {
	u, err := url.Parse(address)
	if err != nil {
		return ""
	}
	return strings.ToLower(u.Hostname())
}

func isUnder(host, parent string) bool {
	return parent != "" && (host == parent || strings.HasSuffix(host, "."+parent))
}

func isIPAddress(host string) bool {
	_, err := netip.ParseAddr(host)
	return err == nil
}
