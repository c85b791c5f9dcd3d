package partner

import (
	"encoding/json"
	"errors"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) getUser(r *rest.Request) (rest.Reply, error) {
	u, err := a.Queries.Users.Get(r.Context(), r.Caller, r.Tenant, r.Var("userId"))
	return rest.Document("user", u.Document).Tagged(u.Revision), err
}

func (a API) findUser(r *rest.Request, email string) (rest.Reply, error) {
	u, err := a.Queries.Users.FindByEmail(r.Context(), r.Caller, r.Tenant, input.EmailInQuery(email))
	if errors.Is(err, user.ErrNotFound) {
		return rest.Document("user", json.RawMessage("null")), nil
	}
	return rest.Document("user", u.Document).Tagged(u.Revision), err
}
