package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) token(r *rest.Request) (rest.Reply, error) {
	type credentials struct{ tenant, secret string }
	c, err := input.Read(r.Content, func(f *input.Fields) credentials {
		defer f.IgnoreRest() // so that credentials.json can be posted as it is
		return credentials{tenant: input.Required(f, "clientId", input.NotBlank), secret: input.Required(f, "clientSecret", input.NotBlank)}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	token, err := a.Auth.ClientToken(r.Context(), c.tenant, c.secret)
	return rest.JSON(http.StatusOK, struct {
		Token string `json:"token"`
	}{token}), err
}
