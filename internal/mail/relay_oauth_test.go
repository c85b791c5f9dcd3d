package mail

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/smtptest"
)

type oauthFixture struct {
	*testing.T
	tokens *smtptest.TokenServer
	server *smtptest.Server
	config RelayConfig
}

func newOAuthFixture(t *testing.T, lifetime time.Duration) *oauthFixture {
	tokens := smtptest.StartTokenServer(t, lifetime)
	server := smtptest.Start(t, smtptest.Options{Security: smtptest.StartTLS, User: operator, Tokens: tokens})
	return &oauthFixture{t, tokens, server, RelayConfig{
		URL: server.URL(), CAFile: server.CAFile(), From: operator,
		OAuth: OAuthConfig{TokenURL: tokens.URL, ClientID: smtptest.ClientID, ClientSecret: smtptest.ClientSecret, Scope: smtptest.Scope},
	}}
}

// sender returns a function that delivers a message, each time through the same relay.
func (f *oauthFixture) sender() func() error {
	relay, err := NewRelay(f.config)
	expect.NoError(f, err)
	m := written(f.T, sample(Code))
	return func() error { return relay.Deliver(f.Context(), "id", m) }
}

// wantRetry checks that an error names its cause, lets the message be retried, and holds no secret.
func (f *oauthFixture) wantRetry(err error, cause string) {
	f.Helper()
	refusal, refused := errors.AsType[*RefusalError](err)
	if err == nil || !strings.Contains(err.Error(), cause) || refused && refusal.Permanent {
		f.Fatalf("got %v, want %q and a retry", err, cause)
	}
	if strings.Contains(err.Error(), "s3cret") || strings.Contains(err.Error(), "token-") {
		f.Errorf("%q holds a secret", err)
	}
}

func TestDeliveriesShareOneAccessToken(t *testing.T) {
	f := newOAuthFixture(t, time.Hour)
	send := f.sender()
	var sending sync.WaitGroup
	for range 8 {
		sending.Go(func() {
			if err := send(); err != nil {
				t.Error(err)
			}
		})
	}
	sending.Wait()
	expect.Equal(t, f.server.Attempts("ada@example.com"), 8)
	expect.Equal(t, f.tokens.Issued(), 1)
}

func TestATokenIsRenewedBeforeItExpires(t *testing.T) {
	f := newOAuthFixture(t, time.Second) // That is within the margin from the start.
	send := f.sender()
	for range 3 {
		expect.NoError(t, send())
		f.tokens.Revoke()
	}
	expect.Equal(t, f.tokens.Issued(), 3)
}

func TestARefusedTokenIsReplaced(t *testing.T) {
	f := newOAuthFixture(t, time.Hour)
	send := f.sender()
	expect.NoError(t, send())
	f.tokens.Revoke()
	f.wantRetry(send(), "refused the user and access token with 535")
	expect.NoError(t, send())
}

func TestAFaultInSigningInWithOAuthIsExplained(t *testing.T) {
	for cause, spoil := range map[string]func(*oauthFixture){
		`400, error "invalid_client AADSTS7000215"`: func(f *oauthFixture) { f.config.OAuth.ClientSecret = "old s3cret" },
		"invalid_scope": func(f *oauthFixture) { f.config.OAuth.Scope = "" },
		"status 307": func(f *oauthFixture) {
			moved := httptest.NewServer(http.RedirectHandler(f.tokens.URL, http.StatusTemporaryRedirect))
			f.Cleanup(moved.Close)
			f.config.OAuth.TokenURL = moved.URL
		},
		"does not offer XOAUTH2": func(f *oauthFixture) {
			f.config.URL, f.config.CAFile = smtptest.Start(f, smtptest.Options{User: operator}).URL(), ""
		},
	} {
		f := newOAuthFixture(t, time.Hour)
		spoil(f)
		f.wantRetry(f.sender()(), cause)
	}
}

func TestABadOAuthConfigurationIsRefused(t *testing.T) {
	const server, tokens = "smtp://post@mail.example", "https://id.example/token"
	for _, c := range []struct{ url, tokenURL, clientID, want string }{
		{server, tokens, "", "--smtp-oauth-client-id"},
		{server, "", "id", "--smtp-oauth-token-url"},
		{server, "http://id.example/token", "id", "https"},
		{server, "https://id:s3cret@id.example/token", "id", "no user or password"},
		{"smtp://mail.example", tokens, "id", "a user and no password"},
		{"smtp://post:s3cret@mail.example", tokens, "id", "a user and no password"},
		{server + "?starttls=off", tokens, "id", "TLS"},
	} {
		oauth := OAuthConfig{TokenURL: c.tokenURL, ClientID: c.clientID, ClientSecret: "s3cret"}
		_, err := NewRelay(RelayConfig{URL: c.url, From: operator, OAuth: oauth})
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
