package tenant

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

const (
	maxOrigins     = 100
	maxOriginBytes = 300
)

var errBadOrigin = errors.New("must hold origins with no path or wildcard, such as https://app.example.com")

// ParseOrigins accepts web origins, and spells each as a browser does in its Origin header.
func ParseOrigins(list []string) (origins []string, _ error) {
	if len(list) > maxOrigins {
		return nil, fmt.Errorf("must hold at most %d origins", maxOrigins)
	}
	for _, s := range list {
		origin, err := ParseOrigin(s)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(origins, origin) {
			origins = append(origins, origin)
		}
	}
	return origins, nil
}

// ParseOrigin spells one origin as a browser does: in lower case and punycode, with no default port.
func ParseOrigin(s string) (string, error) {
	s = strings.TrimSuffix(strings.TrimSpace(s), "/")
	u, err := url.Parse(s)
	if err != nil || u.Hostname() == "" {
		return "", errBadOrigin
	}
	host, err := asciiHost(u.Hostname())
	if err != nil || !strings.EqualFold(s, u.Scheme+"://"+u.Host) {
		return "", errBadOrigin
	}
	origin := u.Scheme + "://" + strings.Replace(u.Host, u.Hostname(), host, 1)
	if port := u.Scheme + ":" + u.Port(); port == "http:80" || port == "https:443" {
		origin = strings.TrimSuffix(origin, ":"+u.Port())
	}
	// Mapping turns some characters into delimiters, such as a full-width slash.
	if mapped, err := url.Parse(origin); err != nil || mapped.Hostname() != host || host == "" {
		return "", errBadOrigin
	}
	if strings.Contains(origin, "*") || len(origin) > maxOriginBytes {
		return "", errBadOrigin
	}
	return origin, nil
}

// OriginSpellings returns the forms in which settings may hold the origin that a browser sent.
// Besides punycode, a log may hold an internationalised one in Unicode.
func OriginSpellings(origin string) []string {
	if !strings.Contains(origin, "xn--") {
		return []string{origin}
	}
	u, err := url.Parse(origin)
	if err != nil {
		return []string{origin}
	}
	host, err := browserIDNA.ToUnicode(u.Hostname())
	if err != nil {
		return []string{origin}
	}
	return []string{origin, strings.Replace(origin, u.Hostname(), host, 1)}
}

// AllowsOrigin reports whether the origin that a browser sent is listed.
func (s Site) AllowsOrigin(origin string) bool {
	return slices.ContainsFunc(OriginSpellings(origin), func(spelling string) bool {
		return slices.Contains(s.Origins, spelling)
	})
}
