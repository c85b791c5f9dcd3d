package partner

import (
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

type clientSecret struct{ tenant, secret string }

func readClientSecret(f *input.Fields) clientSecret {
	defer f.IgnoreRest() // so that credentials.json can be posted as it is
	return clientSecret{
		tenant: input.Required(f, "clientId", input.NotBlank),
		secret: input.Required(f, "clientSecret", input.NotBlank),
	}
}

type clientToken struct {
	Token string `json:"token" minLength:"1"`
}

func (a API) createToken(r *rest.Request, c clientSecret) (*rest.Response[clientToken], error) {
	token, err := a.Auth.ClientToken(r.Context(), c.tenant, c.secret)
	return rest.Respond(clientToken{token}), err
}
