package oidc

import (
	"context"
	"errors"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/zitadel/oidc/v3/pkg/crypto"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
)

const algorithm = jose.RS256

// The header typ tells the two kinds of JWT apart.
const (
	idTokenType     jose.ContentType = "JWT"
	accessTokenType jose.ContentType = "at+jwt"
)

var errNotOurs = errors.New("the token is not one of this kind from this issuer, or has expired")

// accessClaims is what an app's access token says (RFC 9068).
// Its audience is the issuer, so that no app takes it for an ID token.
type accessClaims struct {
	oidc.TokenClaims
	Scopes    oidc.SpaceDelimitedArray `json:"scope,omitempty"`
	SessionID string                   `json:"sid,omitempty"`
	GrantID   string                   `json:"grant_id"`
}

func (a API) sign(ctx context.Context, typ jose.ContentType, claims oidc.Claims) (string, error) {
	id, key, err := a.SigningKeys.ForApps.Current(ctx)
	if err != nil {
		return "", err
	}
	signer, err := jose.NewSigner(
		jose.SigningKey{Algorithm: algorithm, Key: jose.JSONWebKey{Key: key, KeyID: id}},
		new(jose.SignerOptions).WithType(typ))
	if err != nil {
		return "", err
	}
	return crypto.Sign(claims, signer)
}

// verifyAccessToken returns the claims of an unexpired access token of a tenant, or errNotOurs.
func (a API) verifyAccessToken(ctx context.Context, tenantID, token string) (*accessClaims, error) {
	if !hasClaims(token) {
		return nil, errNotOurs
	}
	keys := &keySet{ring: a.SigningKeys.ForApps, typ: accessTokenType}
	claims, err := op.VerifyAccessToken[*accessClaims](ctx, token, (*op.AccessTokenVerifier)(keys.verifier(tenantID)))
	return claims, keys.explain(err)
}

// verifyHint returns the claims of a tenant's ID token, which may have expired, or errNotOurs.
func (a API) verifyHint(ctx context.Context, tenantID, token string) (*oidc.IDTokenClaims, error) {
	if !hasClaims(token) {
		return nil, errNotOurs
	}
	keys := &keySet{ring: a.SigningKeys.ForApps, typ: idTokenType}
	claims, err := op.VerifyIDTokenHint[*oidc.IDTokenClaims](ctx, token, (*op.IDTokenHintVerifier)(keys.verifier(tenantID)))
	if _, expired := errors.AsType[op.IDTokenHintExpiredError](err); expired {
		return claims, nil
	}
	return claims, keys.explain(err)
}

// hasClaims keeps a token whose payload is null from the library's verifiers, which panic on one.
func hasClaims(token string) bool {
	var claims *struct{}
	_, err := oidc.ParseToken(token, &claims)
	return err == nil && claims != nil
}

// keySet checks the signature of one token, which must be of one kind.
type keySet struct {
	ring *accesstoken.Ring
	typ  jose.ContentType
	// failure is why the keys could not be read, which says nothing of the token.
	failure error
}

// verifier looks only at the end of iss, as instances may differ in their public URL.
func (k *keySet) verifier(tenantID string) *oidc.Verifier {
	return &oidc.Verifier{KeySet: k, SupportedSignAlgs: []string{string(algorithm)}, ISS: func(issuer string) error {
		if !strings.HasSuffix(issuer, hosted.Prefix+tenantID) {
			return errNotOurs
		}
		return nil
	}}
}

// VerifySignature implements oidc.KeySet.
func (k *keySet) VerifySignature(ctx context.Context, token *jose.JSONWebSignature) ([]byte, error) {
	header := token.Signatures[0].Protected
	if typ, _ := header.ExtraHeaders[jose.HeaderType].(string); typ != string(k.typ) {
		return nil, errNotOurs
	}
	key, err := k.ring.PublicKey(ctx, header.KeyID)
	if err != nil {
		if domain.CodeOf(err) != domain.CodeUnauthenticated {
			k.failure = err
		}
		return nil, err
	}
	return token.Verify(key)
}

func (k *keySet) explain(err error) error {
	if err == nil || k.failure != nil {
		return k.failure
	}
	return errNotOurs
}
