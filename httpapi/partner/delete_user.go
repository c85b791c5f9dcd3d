package partner

import (
	"errors"
	"regexp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

const deleteUserData = "deleteUserData"

// garbledOption matches a body that names the option, or that is what JavaScript sends for an object not stringified.
var garbledOption = regexp.MustCompile(`(?i)delete[\W_]?user[\W_]?data|\[object Object\]`)

type deletedUser struct {
	rest.Success
	DeletedUserData bool `json:"deletedUserData"`
}

func (a API) deleteUser(r *rest.Request, erase bool) (*rest.Response[deletedUser], error) {
	receipt, err := a.Commands.Users.Delete(r.Context(), r.Command(), r.UserRef(r.Var("userId")), erase)
	return rest.Respond(deletedUser{rest.Succeeded, erase}).WithPosition(receipt), err
}

var eraseInput = rest.Input[bool]{
	Read: readErase,
	InputSpec: rest.InputSpec{
		Params:       input.DescribeQuery(func(q *input.Query) bool { return readEraseParam(q, domain.Change[bool]{}) }),
		Body:         input.Describe(readEraseField),
		BodyOptional: true,
	},
}

// readErase reads deleteUserData from the query and the body. An erasure cannot be undone, so any doubt is an error.
func readErase(r *rest.Request) (bool, error) {
	inBody, err := readEraseInBody(r)
	if err != nil {
		return false, err
	}
	return input.ReadQuery(r.URL.RawQuery, func(q *input.Query) bool { return readEraseParam(q, inBody) })
}

func readEraseParam(q *input.Query, inBody domain.Change[bool]) bool {
	erase, given := inBody.Get()
	inQuery := input.Option(q, deleteUserData, erase || !given,
		schema.Doc("As in the body. If both give it, they must agree."))
	if given && inQuery != erase {
		q.Refuse(deleteUserData, "has one value in the query and another in the body")
	}
	return inQuery
}

func readEraseField(f *input.Fields) domain.Change[bool] {
	return input.Bool(f, deleteUserData, schema.Default(true), schema.Doc("Also erase records and history."))
}

// readEraseInBody ignores a body that is not JSON, as the original API does, unless it may have held the option.
func readEraseInBody(r *rest.Request) (domain.Change[bool], error) {
	erase, err := input.Read(r.Content, readEraseField)
	compressed := len(r.Content) > 0 && r.Header.Get("Content-Encoding") != ""
	if errors.Is(err, input.ErrNotJSON) && !compressed && !garbledOption.Match(r.Content) {
		return domain.Change[bool]{}, nil
	}
	return erase, err
}
