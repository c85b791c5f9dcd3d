package partner

import (
	"errors"
	"net/http"
	"regexp"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var meantToKeep = regexp.MustCompile(`(?i)deleteUserData\W*false`)

func (a API) deleteUser(r *rest.Request) (rest.Reply, error) {
	erase, err := input.Read(r.Content, func(f *input.Fields) bool {
		erase, given := input.Bool(f, "deleteUserData").Get()
		return erase || !given
	})
	// Clients rely on a body that is no JSON being ignored. One that tries to keep the data is refused, as an erasure cannot be undone.
	if errors.Is(err, input.ErrNotJSON) && !meantToKeep.Match(r.Content) {
		erase, err = true, nil
	}
	if err != nil {
		return rest.Reply{}, err
	}
	receipt, err := a.Commands.DeleteUser(r.Context(), r.Command(), r.UserRef(r.Var("userId")), erase)
	return rest.JSON(http.StatusOK, struct {
		success
		DeletedUserData bool `json:"deletedUserData"`
	}{success{true}, erase}).Wrote(receipt), err
}
