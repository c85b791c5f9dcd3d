package oidc

import (
	"context"
	"encoding/json"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain/locale"
)

var (
	secretMethods = []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost}
	clientMethods = []oidc.AuthMethod{oidc.AuthMethodBasic, oidc.AuthMethodPost, oidc.AuthMethodNone}
	responseModes = []string{string(oidc.ResponseModeQuery), string(oidc.ResponseModeFragment)}
	prompts       = []string{oidc.PromptNone, oidc.PromptLogin, oidc.PromptConsent, oidc.PromptSelectAccount}
)

// metadata adds the fields that the library's document lacks.
type metadata struct {
	oidc.DiscoveryConfiguration
	Prompts          []string `json:"prompt_values_supported"`
	IssuerInResponse bool     `json:"authorization_response_iss_parameter_supported"`
}

// Discovery implements op.Server.
func (s server) Discovery(ctx context.Context, _ *op.Request[struct{}]) (*op.Response, error) {
	c := callOf(ctx)
	settings, err := s.Queries.Tenants.Settings(ctx, c.Tenant)
	issuer := s.issuer(c.Tenant)
	return c.result(&metadata{
		Prompts: prompts, IssuerInResponse: true,
		DiscoveryConfiguration: oidc.DiscoveryConfiguration{
			Issuer:                issuer,
			AuthorizationEndpoint: issuer + authorizePath,
			TokenEndpoint:         issuer + tokenPath,
			UserinfoEndpoint:      issuer + userinfoPath,
			IntrospectionEndpoint: issuer + introspectPath,
			RevocationEndpoint:    issuer + revokePath,
			EndSessionEndpoint:    issuer + endSessionPath,
			JwksURI:               issuer + keysPath,

			ScopesSupported:        scopes,
			ClaimsSupported:        claimNames,
			ResponseTypesSupported: []string{string(oidc.ResponseTypeCode)},
			ResponseModesSupported: responseModes,
			GrantTypesSupported: []oidc.GrantType{
				oidc.GrantTypeCode, oidc.GrantTypeRefreshToken, oidc.GrantTypeClientCredentials,
			},
			SubjectTypesSupported:            []string{"public"},
			IDTokenSigningAlgValuesSupported: []string{string(algorithm)},
			CodeChallengeMethodsSupported:    []oidc.CodeChallengeMethod{oidc.CodeChallengeMethodS256},
			UILocalesSupported:               oidc.ParseLocales(locale.Languages(settings.Locale(c.Tenant).Own)),

			TokenEndpointAuthMethodsSupported:         clientMethods,
			RevocationEndpointAuthMethodsSupported:    clientMethods,
			IntrospectionEndpointAuthMethodsSupported: secretMethods,
		},
	}, err)
}

// Keys implements op.Server.
func (s server) Keys(ctx context.Context, _ *op.Request[struct{}]) (*op.Response, error) {
	set, err := s.SigningKeys.ForApps.JWKS(ctx)
	return callOf(ctx).result(json.RawMessage(set), err)
}
