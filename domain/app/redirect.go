package app

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// The limits on each of an app's lists of addresses.
const (
	MaxURIs      = 20
	MaxURILength = 1000
)

var (
	// uriCharacters are those of RFC 3986. Browsers and URL parsers disagree about others, such as a backslash.
	uriCharacters = regexp.MustCompile(`^[A-Za-z0-9._~:/?#\[\]@!$&'()*+,;=%-]*$`)
	hostName      = regexp.MustCompile(`^[A-Za-z0-9_.-]+$`)
)

// AllowsRedirect reports whether a sign-in may end at an address.
func (a App) AllowsRedirect(uri string) bool { return a.matches(a.RedirectURIs, uri) }

// AllowsPostLogoutRedirect reports whether a sign-out may end at an address.
func (a App) AllowsPostLogoutRedirect(uri string) bool {
	return a.matches(a.PostLogoutRedirectURIs, uri)
}

// CanBeImpersonated reports whether another program on the user's device could pose as the app, and take a code at one
// of its addresses. Only a secret or an https address shows who gets the code (RFC 8252, 8.6).
func (a App) CanBeImpersonated(uri string) bool {
	u, err := url.Parse(uri)
	return !a.Kind.Confidential() && (err != nil || u.Scheme != "https")
}

// matches compares addresses as plain strings (RFC 9700, 4.1.3). The one exception is the port of a native app
// on loopback, which the operating system picks at each sign-in (RFC 8252, 7.3).
func (a App) matches(registered []string, uri string) bool {
	if a.Kind != Native {
		return slices.Contains(registered, uri)
	}
	uri = withoutLoopbackPort(uri)
	return slices.ContainsFunc(registered, func(r string) bool { return withoutLoopbackPort(r) == uri })
}

// withoutLoopbackPort leaves all but a valid http address as it is. Only one on loopback is valid.
func withoutLoopbackPort(uri string) string {
	u, err := parseURI(uri)
	if err != nil || u.Scheme != "http" {
		return uri
	}
	return strings.Replace(uri, u.Host, strings.TrimSuffix(u.Host, ":"+u.Port()), 1)
}

// ParseURIs trims a list of addresses and drops repeats. It changes no address, since they are compared exactly.
func ParseURIs(list []string) (uris []string, _ error) {
	if len(list) > MaxURIs {
		return nil, fmt.Errorf("must hold at most %d addresses", MaxURIs)
	}
	for _, uri := range list {
		uri = strings.TrimSpace(uri)
		if _, err := parseURI(uri); err != nil {
			return nil, badURI(uri, err)
		}
		if !slices.Contains(uris, uri) {
			uris = append(uris, uri)
		}
	}
	return uris, nil
}

// checkURIs refuses addresses that do not suit a kind of app.
func checkURIs(kind Kind, uris []string) error {
	if kind == Service && len(uris) > 0 {
		return errors.New("must be empty for an app of the kind service, which signs nobody in")
	}
	for _, uri := range uris {
		u, err := parseURI(uri)
		if err == nil && kind != Native && !isHTTP(u) {
			err = errors.New("must use https; only a native app may have a scheme of its own")
		}
		if err != nil {
			return badURI(uri, err)
		}
	}
	return nil
}

func badURI(uri string, problem error) error {
	return fmt.Errorf("holds %.100q, which %w", uri, problem)
}

// parseURI accepts an address that some kind of app may have.
func parseURI(uri string) (*url.URL, error) {
	switch {
	case len(uri) > MaxURILength:
		return nil, fmt.Errorf("must be at most %d characters", MaxURILength)
	case strings.Contains(uri, "#"):
		return nil, errors.New("must not have a fragment")
	case strings.Contains(uri, "*"):
		return nil, errors.New("must not have a wildcard; list each address in full")
	case !uriCharacters.MatchString(uri):
		return nil, errors.New("has a character that a URL cannot; percent-encode it, or use punycode in a host")
	}
	u, err := url.Parse(uri)
	switch {
	case err != nil || u.Scheme == "":
		return nil, errors.New("must be a whole URL, such as https://app.example.com/callback")
	case u.User != nil:
		return nil, errors.New("must not have a user or a password")
	case isHTTP(u):
		return u, checkHost(u)
	// The dot rules out javascript:, data: and file: (RFC 8252, 8.4), and the slash a host and port with no scheme.
	case !strings.Contains(u.Scheme, ".") || !strings.HasPrefix(uri[len(u.Scheme):], ":/"):
		return nil, errors.New("must start with https://, or for a native app with a reversed domain, " +
			"as in com.example.app:/callback")
	}
	return u, nil
}

func isHTTP(u *url.URL) bool { return u.Scheme == "https" || u.Scheme == "http" }

func checkHost(u *url.URL) error {
	host := u.Hostname()
	ip, err := netip.ParseAddr(host)
	if err != nil && !hostName.MatchString(host) || ip.Zone() != "" {
		return errors.New("must have a valid host")
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); strings.HasSuffix(u.Host, ":"+u.Port()) && (err != nil || port == 0) {
		return errors.New("must have a port from 1 to 65535")
	}
	if u.Scheme == "http" && !ip.IsLoopback() && !strings.EqualFold(host, "localhost") {
		return errors.New("must use https; http is only for localhost, 127.0.0.1 and [::1]")
	}
	return nil
}
