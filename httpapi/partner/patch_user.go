package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) patchUser(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, input.UserPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	return changed(a.Commands.Users.Patch(r.Context(), r.Command(), r.UserRef(r.Var("userId")), patch))
}

func (a API) replaceAttributes(r *rest.Request) (rest.Reply, error) {
	attributes, err := input.Parse(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	return changed(a.Commands.Users.ReplaceAttributes(r.Context(), r.Command(), r.UserRef(r.Var("userId")), attributes))
}

func changed(result command.UserReceipt, err error) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, success{true}).Changed(result), err
}
