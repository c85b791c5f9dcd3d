package oidc

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/oauth2"
)

// endpoints is what the code flow needs of a discovery document.
type endpoints struct {
	Issuer        string   `json:"issuer"`
	Authorization string   `json:"authorization_endpoint"`
	Token         string   `json:"token_endpoint"`
	UserInfo      string   `json:"userinfo_endpoint"`
	AuthMethods   []string `json:"token_endpoint_auth_methods_supported"`
}

// discovery is the outcome of asking an issuer for its endpoints.
type discovery struct {
	endpoints endpoints
	err       error
	until     time.Time
}

// endpointsOf remembers a failure too, so that visitors cannot have a broken issuer asked at their own pace.
func (v *Verifier) endpointsOf(ctx context.Context, issuer Issuer) (endpoints, error) {
	known, ok := v.discovered.Get(issuer.URL)
	if ok && v.now().Before(known.until) {
		return known.endpoints, known.err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), fetchTimeout)
	defer cancel()
	known = discovery{until: v.now().Add(fetchEvery)}
	document, header, err := get(ctx, v.client, issuer.discoveryURL())
	if err == nil {
		known.endpoints, err = parseEndpoints(issuer.URL, document)
	}
	if known.err = err; err == nil {
		known.until = v.now().Add(cacheLifetime(header))
	}
	v.discovered.Set(issuer.URL, known)
	return known.endpoints, known.err
}

func parseEndpoints(issuerURL string, document []byte) (endpoints, error) {
	var found endpoints
	if err := json.Unmarshal(document, &found); err != nil {
		return endpoints{}, fmt.Errorf("read the discovery document: %w", err)
	}
	if err := checkDiscoveredIssuer(issuerURL, found.Issuer); err != nil {
		return endpoints{}, err
	}
	addresses := []string{found.Authorization, found.Token}
	if found.UserInfo != "" {
		addresses = append(addresses, found.UserInfo)
	}
	for _, address := range addresses {
		u, err := url.Parse(address)
		inTheClear := err == nil && u.Scheme == "http" && strings.HasPrefix(issuerURL, "http://")
		if err != nil || u.Host == "" || u.Scheme != "https" && !inTheClear {
			return endpoints{}, fmt.Errorf("the discovery document has %.200q where the code flow needs an https URL", address)
		}
	}
	return found, nil
}

// authStyle is chosen beforehand, as a first try in the wrong style may spend the code. Basic is the default of the spec.
func (e endpoints) authStyle() oauth2.AuthStyle {
	if slices.Contains(e.AuthMethods, "client_secret_post") && !slices.Contains(e.AuthMethods, "client_secret_basic") {
		return oauth2.AuthStyleInParams
	}
	return oauth2.AuthStyleInHeader
}
