package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"golang.org/x/oauth2"
)

// exchangeTimeout covers the token endpoint, the keys and the userinfo endpoint together.
const exchangeTimeout = 10 * time.Second

// Client is our registration at an issuer, whose Audience is the client id.
type Client struct {
	Issuer      Issuer
	RedirectURL string
	// Secret is the client secret or, with an Apple key, the content of its file. Only Exchange needs it.
	Secret string
	Apple  AppleKey
}

// Authorization holds the random values that tie an issuer's answer to one request.
type Authorization struct {
	State    string `json:"state"`
	Nonce    string `json:"nonce"`
	Verifier string `json:"verifier"`
}

// NewAuthorization draws an Authorization.
func NewAuthorization() Authorization {
	return Authorization{State: rand.Text(), Nonce: rand.Text(), Verifier: oauth2.GenerateVerifier()}
}

// Hints are what an issuer is told about the sign-in. All are optional.
type Hints struct {
	Login    string
	Language string
	// Again asks for a new sign-in at the issuer, and After, unless zero, for one that is no earlier.
	Again bool
	After time.Time
}

// AuthorizationURL returns where to send a browser so that it signs in at a client's issuer.
func (v *Verifier) AuthorizationURL(ctx context.Context, c Client, a Authorization, hints Hints) (string, error) {
	found, err := v.endpointsOf(ctx, c.Issuer)
	if err != nil {
		return "", err
	}
	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(a.Verifier)}
	set := func(name, value string) {
		if value != "" {
			options = append(options, oauth2.SetAuthURLParam(name, value))
		}
	}
	set("nonce", a.Nonce)
	set("login_hint", hints.Login)
	set("ui_locales", hints.Language)
	switch {
	case hints.Again:
		set("prompt", c.loginPrompt())
		set("max_age", "0")
	case !hints.After.IsZero():
		set("max_age", strconv.Itoa(max(0, int(v.now().Sub(hints.After).Seconds()))))
	}
	if c.isApple() {
		set("response_mode", "form_post") // Apple gives no name or email otherwise.
	}
	return c.config(found).AuthCodeURL(a.State, options...), nil
}

// loginPrompt is the nearest that the issuer has to asking for a new sign-in.
func (c Client) loginPrompt() string {
	if c.Issuer.URL == googleIssuer {
		return "select_account"
	}
	return "login"
}

func (c Client) config(found endpoints) *oauth2.Config {
	scopes := []string{"openid", "email", "profile"}
	if c.isApple() {
		scopes = []string{"openid", "email", "name"}
	}
	return &oauth2.Config{
		ClientID: c.Issuer.Audience, ClientSecret: c.Secret, RedirectURL: c.RedirectURL, Scopes: scopes,
		Endpoint: oauth2.Endpoint{AuthURL: found.Authorization, TokenURL: found.Token, AuthStyle: found.authStyle()},
	}
}

// Exchange trades the code of an Authorization for an identity. named is the callback's iss (RFC 9207), if it has one.
// Its errors are for the operator.
func (v *Verifier) Exchange(ctx context.Context, c Client, a Authorization, code, named string) (Identity, error) {
	if named != "" && named != c.Issuer.URL && !c.Issuer.isShared() {
		return Identity{}, fmt.Errorf("the callback comes from the issuer %.200q", named)
	}
	found, err := v.endpointsOf(ctx, c.Issuer)
	if err == nil && c.isApple() {
		c.Secret, err = c.appleSecret(v.now())
	}
	if err != nil {
		return Identity{}, err
	}
	ctx, cancel := context.WithTimeout(context.WithValue(ctx, oauth2.HTTPClient, v.client), exchangeTimeout)
	defer cancel()
	tokens, err := c.config(found).Exchange(ctx, code, oauth2.VerifierOption(a.Verifier))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		// Its own message may hold the whole body.
		return Identity{}, fmt.Errorf("the token endpoint answers with status %d, %.80q: %.300q",
			refusal.Response.StatusCode, refusal.ErrorCode, refusal.ErrorDescription)
	}
	if err != nil {
		return Identity{}, err
	}
	raw, _ := tokens.Extra("id_token").(string)
	identity, err := v.Verify(ctx, raw, []Issuer{c.Issuer})
	if err != nil {
		return Identity{}, err
	}
	var said claims
	if json.Unmarshal(identity.Claims, &said) != nil || string(said.Nonce) != a.Nonce {
		return Identity{}, refuse("has the nonce of another request")
	}
	// In the code flow, an issuer may keep the email for its userinfo endpoint. Entra ID's never calls one verified.
	if said.EmailVerified == nil && said.Directory == "" && found.UserInfo != "" {
		return v.withUserInfo(ctx, identity, found.UserInfo, tokens)
	}
	return identity, nil
}

func (v *Verifier) withUserInfo(ctx context.Context, identity Identity, url string, tokens *oauth2.Token) (Identity, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return Identity{}, err
	}
	tokens.SetAuthHeader(request)
	document, _, err := send(v.client, request)
	if err != nil {
		return Identity{}, err
	}
	var info claims
	if json.Unmarshal(document, &info) != nil || info.Subject != identity.Subject {
		return Identity{}, errors.New("the userinfo endpoint does not answer with JSON about the ID token's subject")
	}
	if info.Email != "" {
		identity.Email, identity.EmailVerified = string(info.Email), info.emailVerified()
	}
	identity.Name = cmp.Or(identity.Name, string(info.Name))
	identity.Picture = cmp.Or(identity.Picture, string(info.Picture))
	return identity, nil
}

// IsCancellation reports whether the error in a callback says that the user turned back or was turned away.
func IsCancellation(code string) bool {
	return slices.Contains([]string{"access_denied", "user_cancelled_authorize"}, code)
}
