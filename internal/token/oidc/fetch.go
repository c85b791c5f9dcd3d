package oidc

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	// fetchTimeout covers discovery and the keys together.
	fetchTimeout   = 3 * time.Second
	maxReplyBytes  = 256 << 10
	maxHeaderBytes = 32 << 10
	maxRedirects   = 3

	minKeyLifetime     = time.Minute
	defaultKeyLifetime = 10 * time.Minute
	maxKeyLifetime     = 24 * time.Hour
)

func newClient() *http.Client {
	return &http.Client{
		// Fetches are rare, and an idle connection would hold two goroutines for each issuer.
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			DisableKeepAlives:      true,
			MaxResponseHeaderBytes: maxHeaderBytes,
		},
		CheckRedirect: func(next *http.Request, via []*http.Request) error {
			if first := via[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host {
				return errors.New("it redirects to another origin")
			}
			if len(via) > maxRedirects {
				return errors.New("it redirects too often")
			}
			return nil
		},
	}
}

// fetchKeys returns an issuer's keys, and for how long they may be cached.
//
// The fetchers of jwkset and go-oidc would be less safe. Both drop the issuer that Entra ID ties a key to, ignore
// Cache-Control, and refuse a whole set for one malformed key; go-oidc also fetches again for every bad signature.
func fetchKeys(ctx context.Context, client *http.Client, issuer Issuer) (keySet, time.Duration, error) {
	url := issuer.KeysURL
	if url == "" {
		document, _, err := get(ctx, client, issuer.discoveryURL())
		if err != nil {
			return nil, 0, err
		}
		if url, err = discoveredKeysURL(issuer.URL, document); err != nil {
			return nil, 0, err
		}
	}
	document, header, err := get(ctx, client, url)
	if err != nil {
		return nil, 0, err
	}
	keys, err := parseKeySet(document)
	return keys, cacheLifetime(header), err
}

func discoveredKeysURL(issuerURL string, document []byte) (string, error) {
	var found struct {
		Issuer  string `json:"issuer"`
		KeysURL string `json:"jwks_uri"`
	}
	switch {
	case json.Unmarshal(document, &found) != nil || found.KeysURL == "":
		return "", errors.New("the discovery document has no jwks_uri")
	case !strings.HasPrefix(found.KeysURL, "https://") && !strings.HasPrefix(issuerURL, "http://"):
		return "", errors.New("the discovery document's jwks_uri does not use https")
	}
	if err := checkDiscoveredIssuer(issuerURL, found.Issuer); err != nil {
		return "", err
	}
	return found.KeysURL, nil
}

func checkDiscoveredIssuer(issuerURL, found string) error {
	if found != issuerURL && found != templateOf(issuerURL) {
		return fmt.Errorf("the discovery document is that of the issuer %.200q", found)
	}
	return nil
}

func get(ctx context.Context, client *http.Client, url string) ([]byte, http.Header, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, nil, err
	}
	return send(client, request)
}

func send(client *http.Client, request *http.Request) ([]byte, http.Header, error) {
	url := request.URL
	reply, err := client.Do(request)
	if err != nil {
		return nil, nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, nil, fmt.Errorf("%s answers with status %d", url, reply.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(reply.Body, maxReplyBytes+1))
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("read %s: %w", url, err)
	case len(body) > maxReplyBytes:
		return nil, nil, fmt.Errorf("%s answers with more than %d bytes", url, maxReplyBytes)
	}
	return body, reply.Header, nil
}

// cacheLifetime follows Cache-Control and Age, within bounds of our own.
func cacheLifetime(header http.Header) time.Duration {
	lifetime := defaultKeyLifetime
	for directive := range strings.SplitSeq(strings.ToLower(strings.Join(header.Values("Cache-Control"), ",")), ",") {
		switch name, value, _ := strings.Cut(strings.TrimSpace(directive), "="); name {
		case "no-cache", "no-store":
			return minKeyLifetime
		case "max-age":
			lifetime = seconds(value) - seconds(header.Get("Age"))
		}
	}
	return min(max(lifetime, minKeyLifetime), maxKeyLifetime)
}

// seconds gives zero for what is no number, and about 136 years for any that is larger.
func seconds(digits string) time.Duration {
	n, _ := strconv.ParseUint(strings.Trim(digits, `"`), 10, 32)
	return time.Duration(n) * time.Second
}
