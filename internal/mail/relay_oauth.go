package mail

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

// OAuthConfig is the OAuth 2.0 client whose access tokens sign in to the SMTP server, with XOAUTH2.
type OAuthConfig struct {
	TokenURL, ClientID, ClientSecret string
	// Scope may hold several, with spaces between them.
	Scope string
}

// tokenSource gets access tokens with the client credentials grant, and keeps each until it expires or is refused.
// The library's own cache can neither drop a token nor heed the context of a delivery.
type tokenSource struct {
	config   clientcredentials.Config
	fetching chan struct{} // is full while one caller asks the token server
	current  atomic.Pointer[oauth2.Token]
}

func newTokenSource(c OAuthConfig) (*tokenSource, error) {
	if c.TokenURL == "" || c.ClientID == "" || c.ClientSecret == "" {
		return nil, errors.New("SMTP with OAuth needs --smtp-oauth-token-url, --smtp-oauth-client-id and --smtp-oauth-client-secret")
	}
	u, err := url.Parse(c.TokenURL)
	if err != nil || u.Hostname() == "" || u.User != nil || !isPrivate(u) {
		return nil, errors.New("--smtp-oauth-token-url must be an https URL, or http on loopback, with no user or password")
	}
	return &tokenSource{
		config: clientcredentials.Config{
			TokenURL: c.TokenURL, ClientID: c.ClientID, ClientSecret: c.ClientSecret, Scopes: strings.Fields(c.Scope),
		},
		fetching: make(chan struct{}, 1),
	}, nil
}

// isPrivate reports whether what is sent to u is hidden from the network.
func isPrivate(u *url.URL) bool {
	return u.Scheme == "https" || u.Scheme == "http" && isLoopback(u.Hostname())
}

// tokenClient follows no redirect, which could take the client secret elsewhere.
var tokenClient = &http.Client{
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func (s *tokenSource) token(ctx context.Context) (*oauth2.Token, error) {
	select {
	case s.fetching <- struct{}{}:
		defer func() { <-s.fetching }()
	case <-ctx.Done():
		return nil, tokenError(ctx.Err())
	}
	if token := s.current.Load(); token.Valid() {
		return token, nil
	}
	token, err := s.config.Token(context.WithValue(ctx, oauth2.HTTPClient, tokenClient))
	if err != nil {
		return nil, tokenError(err)
	}
	s.current.Store(token)
	return token, nil
}

// discard makes the next delivery get a new token, unless another has done so.
func (s *tokenSource) discard(token *oauth2.Token) { s.current.CompareAndSwap(token, nil) }

// entraCode matches the number under which Microsoft documents a refusal.
var entraCode = regexp.MustCompile(`AADSTS\d+`)

// tokenError keeps a refusal's codes and drops its words, which may quote the secret.
func tokenError(err error) error {
	refusal, refused := errors.AsType[*oauth2.RetrieveError](err)
	if !refused {
		return fmt.Errorf("cannot get an access token for SMTP: %w", err)
	}
	codes := strings.TrimSpace(refusal.ErrorCode + " " + entraCode.FindString(refusal.ErrorDescription))
	return fmt.Errorf("the token server gave no access token for SMTP: status %d, error %q", refusal.Response.StatusCode, codes)
}
