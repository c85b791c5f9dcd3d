package admin

import (
	"net/http"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) rotateSigningKey(r *rest.Request) (rest.Reply, error) {
	id, err := a.AccessTokens.Rotate(r.Context())
	return rest.JSON(http.StatusOK, struct {
		KeyID string `json:"kid"`
	}{id}), err
}
