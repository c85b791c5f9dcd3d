// Package fcmtest imitates, on loopback, the send method of FCM's HTTP v1 API and Google's token endpoint.
package fcmtest

import (
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/golang-jwt/jwt/v5"

	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

// A push token that starts with one of these and a hyphen gets that answer. Any other is accepted.
const (
	Dead      = "dead"      // 404 UNREGISTERED
	Malformed = "malformed" // 400 INVALID_ARGUMENT
	Foreign   = "foreign"   // 403 SENDER_ID_MISMATCH
	Lost      = "lost"      // a 404 that is not about the token
	Limited   = "limited"   // 429 QUOTA_EXCEEDED, with Retry-After: 120
	Broken    = "broken"    // 500 INTERNAL
	Flaky     = "flaky"     // 503 UNAVAILABLE the first time
	Slow      = "slow"      // nothing, until the caller gives up
)

type refusal struct {
	code              int
	status, errorCode string
}

var refusals = map[string]refusal{
	Dead:      {404, "NOT_FOUND", "UNREGISTERED"},
	Malformed: {400, "INVALID_ARGUMENT", "INVALID_ARGUMENT"},
	Foreign:   {403, "PERMISSION_DENIED", "SENDER_ID_MISMATCH"},
	Lost:      {404, "NOT_FOUND", "UNSPECIFIED_ERROR"},
	Limited:   {429, "RESOURCE_EXHAUSTED", "QUOTA_EXCEEDED"},
	Broken:    {500, "INTERNAL", "INTERNAL"},
	Flaky:     {503, "UNAVAILABLE", "UNAVAILABLE"},
}

// Server is the stand-in.
type Server struct {
	*httptest.Server
	t testing.TB

	mu       sync.Mutex
	keys     map[string]*rsa.PublicKey // by project
	attempts map[string][]string       // texts, by push token
}

// Start runs a Server until the test ends.
func Start(t testing.TB) *Server {
	s := &Server{t: t, keys: map[string]*rsa.PublicKey{}, attempts: map[string][]string{}}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /token/{project}", s.issueToken)
	routes.HandleFunc("POST /v1/projects/{project}/messages:send", s.send)
	s.Server = httptest.NewServer(routes)
	t.Cleanup(s.Close)
	return s
}

// ServiceAccount returns the key file of an account that may send for a project.
func (s *Server) ServiceAccount(project string) string {
	file, key := oidctest.ServiceAccount(s.t, project)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.keys[project] = key
	return fmt.Sprintf(`{"token_uri":%q,%s`, s.URL+"/token/"+project, file[1:])
}

// Attempts returns the text of each authorised request for a push token, whatever its answer was.
func (s *Server) Attempts(token string) []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.attempts[token])
}

func (s *Server) issueToken(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	key, claims := s.keys[r.PathValue("project")], jwt.MapClaims{}
	s.mu.Unlock()
	w.Header().Set("Content-Type", "application/json")
	if key != nil && r.FormValue("grant_type") == "urn:ietf:params:oauth:grant-type:jwt-bearer" {
		_, err := jwt.ParseWithClaims(r.FormValue("assertion"), claims, func(*jwt.Token) (any, error) { return key, nil },
			jwt.WithAudience(s.URL+r.URL.Path), jwt.WithValidMethods([]string{"RS256"}))
		if err == nil && claims["scope"] == "https://www.googleapis.com/auth/firebase.messaging" {
			_ = json.NewEncoder(w).Encode(map[string]any{"access_token": "for-" + r.PathValue("project"), "token_type": "Bearer", "expires_in": 3600})
			return
		}
	}
	http.Error(w, `{"error":"invalid_grant"}`, http.StatusBadRequest)
}

func (s *Server) send(w http.ResponseWriter, r *http.Request) {
	var body struct {
		Message struct {
			Token        string
			Notification struct{ Body string }
		}
	}
	if json.NewDecoder(r.Body).Decode(&body) != nil || r.Header.Get("Authorization") != "Bearer for-"+r.PathValue("project") {
		refusal{401, "UNAUTHENTICATED", "UNSPECIFIED_ERROR"}.send(w)
		return
	}
	token := body.Message.Token
	s.mu.Lock()
	s.attempts[token] = append(s.attempts[token], body.Message.Notification.Body)
	first := len(s.attempts[token]) == 1
	s.mu.Unlock()

	kind, _, _ := strings.Cut(token, "-")
	switch refused, listed := refusals[kind]; {
	case kind == Slow:
		<-r.Context().Done()
	case listed && (kind != Flaky || first):
		refused.send(w)
	default:
		_ = json.NewEncoder(w).Encode(map[string]string{"name": "projects/" + r.PathValue("project") + "/messages/1"})
	}
}

func (r refusal) send(w http.ResponseWriter) {
	if r.code == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "120")
	}
	w.WriteHeader(r.code)
	_, _ = fmt.Fprintf(w, `{"error":{"code":%d,"message":"refused","status":%q,
		"details":[{"@type":"type.googleapis.com/google.firebase.fcm.v1.FcmError","errorCode":%q}]}}`, r.code, r.status, r.errorCode)
}
