package oidc

import (
	"context"
	"errors"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain/app"
)

// client is an app that has proven itself. The library's server asks it only for its grants and its method:
// the rest of op.Client is for a storage-based provider, which this is not.
type client struct {
	op.Client
	app app.App
}

func appOf(c op.Client) app.App { return c.(client).app }

func (c client) GrantTypes() []oidc.GrantType {
	if c.app.Kind == app.Service {
		return []oidc.GrantType{oidc.GrantTypeClientCredentials}
	}
	return []oidc.GrantType{oidc.GrantTypeCode, oidc.GrantTypeRefreshToken}
}

func (c client) AuthMethod() oidc.AuthMethod {
	if c.app.Kind.Confidential() {
		return oidc.AuthMethodBasic
	}
	return oidc.AuthMethodNone
}

// VerifyClient implements op.Server.
func (s server) VerifyClient(ctx context.Context, r *op.Request[op.ClientCredentials]) (op.Client, error) {
	c := callOf(ctx)
	found, err := s.authenticate(ctx, c.Tenant, r.Data)
	if err != nil {
		return nil, c.refusal(err)
	}
	return client{app: found}, nil
}

// authenticate returns a confidential app for its secret, and a public one for its id alone.
func (a API) authenticate(ctx context.Context, tenantID string, sent *op.ClientCredentials) (app.App, error) {
	found, err := a.Queries.Apps.Find(ctx, tenantID, sent.ClientID)
	switch {
	case err != nil && !errors.Is(err, app.ErrNotFound):
		return app.App{}, err
	case err != nil, sent.ClientAssertion != "":
		return app.App{}, errBadClient
	case !found.Kind.Confidential() && sent.ClientSecret == "":
		return found, nil
	case !found.AcceptsSecret(sent.ClientSecret, time.Now()):
		return app.App{}, errBadClient
	}
	return found, nil
}
