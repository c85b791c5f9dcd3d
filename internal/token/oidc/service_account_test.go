package oidc

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/oidctest"
)

func TestCustomToken(t *testing.T) {
	file, public := oidctest.ServiceAccount(t, "demo")
	account, err := ParseServiceAccount(file)
	expect.NoError(t, err)
	if account.ProjectID != "demo" || account.Email != "signer@demo.example.com" {
		t.Errorf("got %+v", account)
	}
	now, got := time.Now(), jwt.MapClaims{}
	token, err := account.CustomToken("ada", now)
	expect.NoError(t, err)
	_, err = jwt.ParseWithClaims(token, got, func(*jwt.Token) (any, error) { return public, nil }, jwt.WithValidMethods([]string{"RS256"}))
	expect.NoError(t, err)
	want := jwt.MapClaims{
		"iss": account.Email, "sub": account.Email, "uid": "ada", "iat": float64(now.Unix()), "exp": float64(now.Unix() + 3600),
		"aud": "https://identitytoolkit.googleapis.com/google.identity.identitytoolkit.v1.IdentityToolkit",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for _, uid := range []string{"", strings.Repeat("a", 129)} {
		if _, err := account.CustomToken(uid, now); domain.CodeOf(err) != domain.CodeInvalid {
			t.Errorf("the uid %q: got %v", uid, err)
		}
	}
}

func TestBadServiceAccounts(t *testing.T) {
	for file, want := range map[string]string{
		`[]`:                                    "must be the JSON object",
		`{"type":"authorized_user"}`:            "must have the type",
		`{}`:                                    "must hold a project_id",
		`{"project_id":"a"}`:                    "must hold a client_email",
		`{"project_id":"a","client_email":"b"}`: "must hold a private_key",
		`{"project_id":"a","client_email":"b","private_key":"c"}`: "must hold a private_key that is an RSA key",
	} {
		if _, err := ParseServiceAccount([]byte(file)); !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %s", file, err, want)
		}
	}
}
