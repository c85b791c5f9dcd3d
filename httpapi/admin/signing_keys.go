package admin

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type rotatedKey struct {
	KeyID string `json:"kid"`
}

func (a API) rotateSigningKey(r *rest.Request) (*rest.Response[rotatedKey], error) {
	id, err := a.AccessTokens.Rotate(r.Context())
	return rest.Respond(rotatedKey{id}), err
}

func (a API) revokeSigningKeys(r *rest.Request) (*rest.Response[rotatedKey], error) {
	id, err := a.AccessTokens.Revoke(r.Context())
	return rest.Respond(rotatedKey{id}), err
}
