package partner

import (
	"errors"
	"net/http"
	"regexp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

const deleteUserData = "deleteUserData"

// garbledOption matches a body that names the option, or that is what JavaScript sends for an object not stringified.
var garbledOption = regexp.MustCompile(`(?i)delete[\W_]?user[\W_]?data|\[object Object\]`)

func (a API) deleteUser(r *rest.Request) (rest.Reply, error) {
	erase, err := readErase(r)
	if err != nil {
		return rest.Reply{}, err
	}
	receipt, err := a.Commands.Users.Delete(r.Context(), r.Command(), r.UserRef(r.Var("userId")), erase)
	return rest.JSON(http.StatusOK, struct {
		success
		DeletedUserData bool `json:"deletedUserData"`
	}{success{true}, erase}).Wrote(receipt), err
}

// readErase reads deleteUserData from the query and the body. An erasure cannot be undone, so any doubt is an error.
func readErase(r *rest.Request) (bool, error) {
	inBody, err := readEraseInBody(r)
	if err != nil {
		return false, err
	}
	erase, given := inBody.Get()
	return input.ReadQuery(r.URL.RawQuery, func(q *input.Query) bool {
		inQuery := input.Option(q, deleteUserData, erase || !given)
		if given && inQuery != erase {
			q.Refuse(deleteUserData, "has one value in the query and another in the body")
		}
		return inQuery
	})
}

// readEraseInBody ignores a body that is not JSON, as the original API does, unless it may have held the option.
func readEraseInBody(r *rest.Request) (domain.Change[bool], error) {
	erase, err := input.Read(r.Content, func(f *input.Fields) domain.Change[bool] { return input.Bool(f, deleteUserData) })
	compressed := len(r.Content) > 0 && r.Header.Get("Content-Encoding") != ""
	if errors.Is(err, input.ErrNotJSON) && !compressed && !garbledOption.Match(r.Content) {
		return domain.Change[bool]{}, nil
	}
	return erase, err
}
