package smtptest

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"
)

// The one client that a TokenServer knows, and the scope that it must ask for.
const (
	ClientID     = "mailer"
	ClientSecret = "s3cret~of+the/client"
	Scope        = "https://mail.example/.default"
)

// TokenServer issues access tokens for the client credentials grant, and refuses in the form that Entra ID does.
type TokenServer struct {
	// URL is the value for --smtp-oauth-token-url.
	URL      string
	lifetime time.Duration

	mu      sync.Mutex
	issued  []string
	revoked int // how many of the first tokens
}

// StartTokenServer starts a TokenServer whose tokens say that they last for lifetime. It stops when the test ends.
func StartTokenServer(t testing.TB, lifetime time.Duration) *TokenServer {
	s := &TokenServer{lifetime: lifetime}
	server := httptest.NewServer(http.HandlerFunc(s.issue))
	t.Cleanup(server.Close)
	s.URL = server.URL + "/oauth2/v2.0/token"
	return s
}

func (s *TokenServer) issue(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	refuse := func(code, description string) {
		w.WriteHeader(http.StatusBadRequest)
		_ = json.NewEncoder(w).Encode(map[string]string{"error": code, "error_description": description})
	}
	switch secret := r.PostFormValue("client_secret"); {
	case r.PostFormValue("grant_type") != "client_credentials":
		refuse("unsupported_grant_type", "AADSTS70003: another grant")
	case r.PostFormValue("client_id") != ClientID || secret != ClientSecret:
		refuse("invalid_client", "AADSTS7000215: no client has the secret "+secret)
	case r.PostFormValue("scope") != Scope:
		refuse("invalid_scope", "AADSTS70011: another scope")
	default:
		s.mu.Lock()
		defer s.mu.Unlock()
		token := "token-" + rand.Text()
		s.issued = append(s.issued, token)
		_ = json.NewEncoder(w).Encode(map[string]any{"token_type": "Bearer", "access_token": token, "expires_in": s.lifetime / time.Second})
	}
}

// Issued counts the tokens that were given out.
func (s *TokenServer) Issued() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.issued)
}

// Revoke makes the SMTP server refuse the tokens that were given out so far.
func (s *TokenServer) Revoke() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.revoked = len(s.issued)
}

const xoauth2 = "XOAUTH2"

// accepts checks the one message that a client sends in XOAUTH2.
func (s *TokenServer) accepts(user string, message []byte) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.ContainsFunc(s.issued[s.revoked:], func(token string) bool {
		return string(message) == "user="+user+"\x01auth=Bearer "+token+"\x01\x01"
	})
}

// tokenAuth is the server's side of XOAUTH2.
type tokenAuth struct{ session *session }

func (a tokenAuth) Next(message []byte) (challenge []byte, done bool, err error) {
	options := a.session.server.options
	if a.session.signedIn = options.Tokens.accepts(options.User, message); !a.session.signedIn {
		return nil, true, refusal(535, "no account for "+string(message))
	}
	return nil, true, nil
}
