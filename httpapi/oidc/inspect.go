package oidc

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/app"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/store/appgrants"
	"github.com/rollbook/rollbook/readapi/sessions"
)

// sessionOf returns the session that a grant hangs on, or appgrants.ErrNotFound if the tenant would not admit it now.
// Nothing of it is cached, so whatever ends the session or the user ends the grant at once.
func (a API) sessionOf(ctx context.Context, grant appgrants.Grant) (sessions.SignIn, tenant.Settings, error) {
	settings, err := a.Queries.Tenants.Settings(ctx, grant.Tenant)
	if err != nil {
		return sessions.SignIn{}, settings, err
	}
	me, err := a.Queries.Sessions.SignInByID(ctx, grant.Tenant, grant.SessionID)
	if errors.Is(err, session.ErrNotFound) || err == nil && !admits(me, settings) {
		err = appgrants.ErrNotFound
	}
	return me, settings, err
}

func admits(me sessions.SignIn, settings tenant.Settings) bool {
	_, err := session.Admit(me.SessionID, me.Session.Started, me.User, settings)
	return err == nil && me.Session.Live(time.Now())
}

// access is an access token that still counts. me is zero if an app holds it for itself.
type access struct {
	*accessClaims
	me sessions.SignIn
}

// findAccess returns appgrants.ErrNotFound for all but an access token whose grant, app, session and user still stand.
func (a API) findAccess(ctx context.Context, tenantID, token string) (access, error) {
	claims, err := a.verifyAccessToken(ctx, tenantID, token)
	if err != nil {
		return access{}, asEnded(err)
	}
	grant, err := a.Grants.Find(ctx, tenantID, claims.GrantID)
	if err != nil {
		return access{}, err
	}
	if _, err := a.Queries.Apps.Find(ctx, tenantID, grant.AppID); err != nil {
		return access{}, asEnded(err)
	}
	found := access{accessClaims: claims}
	if grant.SessionID != "" {
		found.me, _, err = a.sessionOf(ctx, grant)
	}
	return found, err
}

func asEnded(err error) error {
	if errors.Is(err, errNotOurs) || domain.CodeOf(err) == domain.CodeNotFound {
		return appgrants.ErrNotFound
	}
	return err
}

// UserInfo implements op.Server.
func (s server) UserInfo(ctx context.Context, r *op.Request[oidc.UserInfoRequest]) (*op.Response, error) {
	c := callOf(ctx)
	token, err := s.findAccess(ctx, c.Tenant, r.Data.AccessToken)
	switch {
	case errors.Is(err, appgrants.ErrNotFound), err == nil && token.SessionID == "":
		return nil, &oidc.Error{ErrorType: invalidToken, Description: "this is no live access token of a user"}
	case err != nil:
		return nil, c.refusal(err)
	case !slices.Contains(token.Scopes, oidc.ScopeOpenID):
		return nil, &oidc.Error{ErrorType: insufficientScope, Description: "the token lacks the scope openid"}
	}
	return c.result(s.userInfo(ctx, token.me, token.Scopes))
}

// Introspect implements op.Server. The library has checked that a secret came.
func (s server) Introspect(ctx context.Context, r *op.Request[op.IntrospectionRequest]) (*op.Response, error) {
	c := callOf(ctx)
	asker, err := s.authenticate(ctx, c.Tenant, r.Data.ClientCredentials)
	if err != nil {
		return nil, c.refusal(err)
	}
	answer, err := s.describeAccessToken(ctx, c.Tenant, asker, r.Data.Token)
	if errors.Is(err, appgrants.ErrNotFound) {
		answer, err = s.describeRefreshToken(ctx, c.Tenant, asker, r.Data.Token)
	}
	if errors.Is(err, appgrants.ErrNotFound) {
		return op.NewResponse(&oidc.IntrospectionResponse{}), nil
	}
	return c.result(answer, err)
}

// describeAccessToken lets a service see the tokens of all its tenant's apps, as they call it with those.
func (a API) describeAccessToken(
	ctx context.Context, tenantID string, asker app.App, text string,
) (*oidc.IntrospectionResponse, error) {
	token, err := a.findAccess(ctx, tenantID, text)
	switch {
	case err != nil:
		return nil, err
	case token.ClientID != asker.ID && asker.Kind != app.Service:
		return nil, appgrants.ErrNotFound
	}
	return &oidc.IntrospectionResponse{
		Active: true, TokenType: oidc.BearerToken, Scope: token.Scopes, ClientID: token.ClientID,
		Issuer: token.Issuer, Subject: token.Subject, Audience: token.Audience, JWTID: token.JWTID,
		IssuedAt: token.IssuedAt, Expiration: token.Expiration,
		AuthTime: token.AuthTime, AuthenticationMethodsReferences: token.AuthenticationMethodsReferences,
	}, nil
}

func (a API) describeRefreshToken(
	ctx context.Context, tenantID string, asker app.App, text string,
) (*oidc.IntrospectionResponse, error) {
	grant, generation, err := a.Grants.FindByToken(ctx, tenantID, asker.ID, text)
	switch {
	case err != nil:
		return nil, err
	case generation == 0 || generation != grant.Generation:
		return nil, appgrants.ErrNotFound
	}
	me, _, err := a.sessionOf(ctx, grant)
	return &oidc.IntrospectionResponse{
		Active: true, Scope: grant.Scopes, ClientID: grant.AppID, Issuer: a.issuer(tenantID), Subject: me.ID,
		IssuedAt: oidc.FromTime(grant.RotatedAt), Expiration: oidc.FromTime(grant.ExpiresAt),
	}, err
}

// Revocation implements op.Server. Any token of a grant ends all of it. Another app's token counts as unknown,
// which is no error (RFC 7009, 2.2).
func (s server) Revocation(ctx context.Context, r *op.ClientRequest[oidc.RevocationRequest]) (*op.Response, error) {
	c := callOf(ctx)
	id, err := s.grantIDOf(ctx, c.Tenant, appOf(r.Client).ID, r.Data.Token)
	switch {
	case err == nil:
		err = s.Grants.End(ctx, id)
	case errors.Is(err, appgrants.ErrNotFound):
		err = nil
	}
	return c.result(struct{}{}, err)
}

func (a API) grantIDOf(ctx context.Context, tenantID, appID, token string) (string, error) {
	claims, err := a.verifyAccessToken(ctx, tenantID, token)
	switch {
	case errors.Is(err, errNotOurs):
		grant, _, err := a.Grants.FindByToken(ctx, tenantID, appID, token)
		return grant.ID, err
	case err != nil:
		return "", err
	case claims.ClientID != appID:
		return "", appgrants.ErrNotFound
	}
	return claims.GrantID, nil
}
