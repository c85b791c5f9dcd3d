package partner

import (
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) patchUser(r *rest.Request, patch user.Patch) (*rest.Response[rest.Changed], error) {
	ref := r.UserRef(r.Var("userId"))
	return rest.Acknowledge(a.Commands.Users.Patch(r.Context(), r.Command(), ref, patch))
}

func (a API) replaceAttributes(r *rest.Request, attributes freeform.Object) (*rest.Response[rest.Changed], error) {
	ref := r.UserRef(r.Var("userId"))
	return rest.Acknowledge(a.Commands.Users.ReplaceAttributes(r.Context(), r.Command(), ref, attributes))
}
