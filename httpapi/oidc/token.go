package oidc

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// CodeExchange implements op.Server.
func (s server) CodeExchange(ctx context.Context, r *op.ClientRequest[oidc.AccessTokenRequest]) (*op.Response, error) {
	c := callOf(ctx)
	tokens, err := s.redeem(c.Request, appOf(r.Client).ID, r.Data)
	return c.result(tokens, asInvalidGrant("code", err))
}

// RefreshToken implements op.Server.
func (s server) RefreshToken(ctx context.Context, r *op.ClientRequest[oidc.RefreshTokenRequest]) (*op.Response, error) {
	c := callOf(ctx)
	tokens, err := s.refresh(c.Request, appOf(r.Client).ID, r.Data)
	return c.result(tokens, asInvalidGrant("refresh token", err))
}

// ClientCredentialsExchange implements op.Server.
func (s server) ClientCredentialsExchange(
	ctx context.Context, r *op.ClientRequest[oidc.ClientCredentialsRequest],
) (*op.Response, error) {
	c := callOf(ctx)
	tokens, err := s.serviceToken(ctx, c.Tenant, appOf(r.Client).ID)
	if err == nil && len(r.Data.Scope) > 0 {
		tokens.Scope = []string{""} // All scopes are about a user. The reply must say that none was granted.
	}
	return c.result(tokens, err)
}

func asInvalidGrant(what string, err error) error {
	switch {
	case errors.Is(err, appgrants.ErrNotFound), errors.Is(err, session.ErrOver):
		return oidc.ErrInvalidGrant().WithDescription("the %s is unknown, expired or revoked, or its sign-in has ended", what)
	case errors.Is(err, appgrants.ErrReused):
		return oidc.ErrInvalidGrant().WithDescription("the %s was already used, so the tokens that it gave are revoked", what)
	}
	return err
}

// redeem uses a code up, whether or not the rest of the request is right.
func (a API) redeem(r *rest.Request, appID string, sent *oidc.AccessTokenRequest) (*oidc.AccessTokenResponse, error) {
	ctx := r.Context()
	grant, generation, err := a.Grants.FindByToken(ctx, r.Tenant, appID, sent.Code)
	switch {
	case err != nil:
		return nil, err
	case generation != 0:
		return nil, appgrants.ErrNotFound
	}
	if refusal := checkBinding(grant.Binding, sent); refusal != nil {
		return nil, cmp.Or(a.Grants.End(ctx, grant.ID), refusal)
	}
	return a.userTokens(r, grant, generation, grant.Scopes)
}

func checkBinding(b *appgrants.Binding, sent *oidc.AccessTokenRequest) error {
	if b == nil {
		return appgrants.ErrReused
	}
	var challenge *oidc.CodeChallenge
	if b.CodeChallenge != "" {
		challenge = &oidc.CodeChallenge{Challenge: b.CodeChallenge, Method: oidc.CodeChallengeMethodS256}
	}
	switch {
	case sent.RedirectURI != b.RedirectURI:
		return oidc.ErrInvalidGrant().WithDescription("the redirect_uri is not that of the authorization request")
	case op.AuthorizeCodeChallenge(sent.CodeVerifier, challenge) != nil:
		return oidc.ErrInvalidGrant().WithDescription("the code_verifier does not match the code_challenge")
	}
	return nil
}

func (a API) refresh(r *rest.Request, appID string, sent *oidc.RefreshTokenRequest) (*oidc.AccessTokenResponse, error) {
	grant, generation, err := a.Grants.FindByToken(r.Context(), r.Tenant, appID, sent.RefreshToken)
	switch {
	case err != nil:
		return nil, err
	case generation == 0:
		return nil, appgrants.ErrNotFound
	case len(sent.Scopes) == 0:
		return a.userTokens(r, grant, generation, grant.Scopes)
	}
	// Some clients repeat what they first asked for, with the scopes that were ignored then.
	asked := keepScopes(scopes, sent.Scopes)
	if len(asked) == 0 || !slices.Equal(asked, keepScopes(grant.Scopes, asked)) {
		return nil, oidc.ErrInvalidScope().WithDescription("a refresh may ask only for scopes that were granted")
	}
	return a.userTokens(r, grant, generation, asked)
}

// userTokens trades a code or a refresh token for new tokens. It uses the old one up last, so that a
// failure of ours leaves it good for another try.
func (a API) userTokens(
	r *rest.Request, grant appgrants.Grant, used int64, granted []string,
) (*oidc.AccessTokenResponse, error) {
	ctx := r.Context()
	me, settings, err := a.sessionOf(ctx, grant)
	if err != nil {
		return nil, err
	}
	// A reuse is not counted, so that whoever stole a token cannot hide behind the limit.
	if used > 0 && used == grant.Generation {
		if err := a.throttle(ctx, "refreshes", grant.ID); err != nil {
			return nil, err
		}
	}
	offline := slices.Contains(grant.Scopes, oidc.ScopeOfflineAccess)
	if offline && used == grant.Generation {
		req := r.Command().Step()
		req.Caller = me.Caller()
		if me.Session.ExpiresAt, err = a.Commands.SignIn.ExtendSession(ctx, req, me.Session, settings); err != nil {
			return nil, err
		}
	}
	lifetime := min(settings.Lifetimes.AccessToken(), time.Until(me.Session.ExpiresAt))
	claims := a.newAccessClaims(grant, me.ID, lifetime)
	claims.Scopes, claims.SessionID = granted, me.SessionID
	claims.AuthTime, claims.AuthenticationMethodsReferences = oidc.FromTime(grant.AuthTime), methodsOf(me)
	tokens, err := a.respond(ctx, claims)
	if err == nil && slices.Contains(granted, oidc.ScopeOpenID) {
		tokens.IDToken, err = a.idToken(ctx, me, grant, claims, tokens.AccessToken)
	}
	if err != nil {
		return nil, err
	}
	expires := claims.GetExpiration()
	if offline {
		expires = me.Session.ExpiresAt
	}
	if grant, err = a.Grants.Advance(ctx, grant, used, expires); err != nil {
		return nil, err
	}
	if offline {
		tokens.RefreshToken = a.Grants.Token(grant)
	}
	return tokens, nil
}

func (a API) serviceToken(ctx context.Context, tenantID, appID string) (*oidc.AccessTokenResponse, error) {
	settings, err := a.Queries.Tenants.Settings(ctx, tenantID)
	if err != nil {
		return nil, err
	}
	if err := a.Auth.CountPartnerRequest(ctx, tenantID, settings); err != nil {
		return nil, err
	}
	lifetime := settings.Lifetimes.AccessToken()
	grant, err := a.Grants.Create(ctx, appgrants.Grant{
		Tenant: tenantID, AppID: appID, Generation: 1, ExpiresAt: time.Now().Add(lifetime + time.Second),
	})
	if err != nil {
		return nil, err
	}
	return a.respond(ctx, a.newAccessClaims(grant, appID, lifetime))
}

// newAccessClaims rounds the expiry up to a second, which keeps a token from lasting less than its lifetime.
func (a API) newAccessClaims(grant appgrants.Grant, subject string, lifetime time.Duration) *accessClaims {
	issuer, now := a.issuer(grant.Tenant), time.Now()
	return &accessClaims{GrantID: grant.ID, TokenClaims: oidc.TokenClaims{
		Issuer: issuer, Audience: []string{issuer}, Subject: subject, ClientID: grant.AppID, JWTID: rand.Text(),
		IssuedAt: oidc.FromTime(now), Expiration: oidc.FromTime(now.Add(lifetime + time.Second - 1)),
	}}
}

func (a API) respond(ctx context.Context, claims *accessClaims) (*oidc.AccessTokenResponse, error) {
	token, err := a.sign(ctx, accessTokenType, claims)
	return &oidc.AccessTokenResponse{
		AccessToken: token, TokenType: oidc.BearerToken, Scope: claims.Scopes,
		ExpiresIn: uint64(max(1, claims.Expiration-claims.IssuedAt-1)),
	}, err
}

func (a API) idToken(
	ctx context.Context, me sessions.SignIn, grant appgrants.Grant, access *accessClaims, accessToken string,
) (string, error) {
	info, err := a.userInfo(ctx, me, access.Scopes)
	if err != nil {
		return "", err
	}
	claims := oidc.NewIDTokenClaims(
		access.Issuer, me.ID, nil, access.GetExpiration(), grant.AuthTime, "", "", methodsOf(me), grant.AppID, 0)
	claims.SetUserInfo(info)
	claims.SessionID = me.SessionID
	if grant.Binding != nil {
		claims.Nonce = grant.Binding.Nonce
	}
	if claims.AccessTokenHash, err = oidc.ClaimHash(accessToken, algorithm); err != nil {
		return "", err
	}
	return a.sign(ctx, idTokenType, claims)
}
