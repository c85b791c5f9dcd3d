package push

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/oauth2/jwt"

	"github.com/rollbook/rollbook/domain/tenant"
)

const (
	scope         = "https://www.googleapis.com/auth/firebase.messaging"
	signInTimeout = pushTimeout / 2
)

// account is a service account's key file.
type account struct {
	ProjectID    string `json:"project_id"`
	Email        string `json:"client_email"`
	PrivateKey   string `json:"private_key"`
	PrivateKeyID string `json:"private_key_id"`
	TokenURL     string `json:"token_uri"`

	hash [sha256.Size]byte
}

func parseAccount(file []byte) (a account, err error) {
	if err := json.Unmarshal(file, &a); err != nil {
		return a, fmt.Errorf("read the service account: %w", err)
	}
	if a.TokenURL, err = tenant.ParseIssuerURL(a.TokenURL); err != nil {
		return a, fmt.Errorf("the service account's token_uri %w", err)
	}
	a.hash = sha256.Sum256(file)
	return a, nil
}

// accessToken gets a token before any send starts. Left to the SDK, each send would queue for it, ignoring its context.
func (s *Sender) accessToken(ctx context.Context, a account) (*oauth2.Token, error) {
	if token, ok := s.accessTokens.Get(a.hash); ok && time.Until(token.Expiry) > time.Minute {
		return token, nil
	}
	config := jwt.Config{
		Email: a.Email, PrivateKey: []byte(a.PrivateKey), PrivateKeyID: a.PrivateKeyID,
		TokenURL: a.TokenURL, Scopes: []string{scope},
	}
	client := &http.Client{Transport: s.transport, Timeout: signInTimeout, CheckRedirect: noRedirects}
	token, err := config.TokenSource(context.WithValue(ctx, oauth2.HTTPClient, client)).Token()
	if err == nil {
		s.accessTokens.Set(a.hash, token)
	}
	return token, err
}
