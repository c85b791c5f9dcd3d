package partner

import (
	"errors"
	"regexp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
)

const deleteUserData, closeOrganizations = "deleteUserData", "closeOrganizations"

// garbledOption matches a body that names an option, or that is what JavaScript sends for an object not stringified.
var garbledOption = regexp.MustCompile(
	`(?i)delete[\W_]?user[\W_]?data|close[\W_]?organi[sz]ations|\[object Object\]`)

type deletedUser struct {
	rest.Success
	DeletedUserData bool `json:"deletedUserData"`
}

// deletion is how a user is to be deleted.
type deletion struct {
	erase, closeOrganisations bool
}

// deletionFields are the options that the body of a deletion gives.
type deletionFields struct {
	erase, closeOrganisations domain.Change[bool]
}

func (a API) deleteUser(r *rest.Request, d deletion) (*rest.Response[deletedUser], error) {
	remove := a.Commands.Users.Delete
	if d.closeOrganisations {
		remove = a.Commands.Users.DeleteWithOrganisations
	}
	receipt, err := remove(r.Context(), r.Command(), r.UserRef(r.Var("userId")), d.erase)
	return rest.Respond(deletedUser{rest.Succeeded, d.erase}).WithPosition(receipt), err
}

var eraseInput = rest.Input[deletion]{
	Read: readDeletion,
	InputSpec: rest.InputSpec{
		Params:       input.DescribeQuery(deletionFields{}.withQuery),
		Body:         input.Describe(readDeletionFields),
		BodyOptional: true,
	},
}

// readDeletion reads the options from the query and the body. An erasure cannot be undone, so any doubt is an error.
func readDeletion(r *rest.Request) (deletion, error) {
	inBody, err := readDeletionBody(r)
	if err != nil {
		return deletion{}, err
	}
	return input.ReadQuery(r.URL.RawQuery, inBody.withQuery)
}

func (inBody deletionFields) withQuery(q *input.Query) deletion {
	return deletion{
		erase:              readAgreeingOption(q, deleteUserData, inBody.erase, true),
		closeOrganisations: readAgreeingOption(q, closeOrganizations, inBody.closeOrganisations, false),
	}
}

func readAgreeingOption(q *input.Query, name string, inBody domain.Change[bool], fallback bool) bool {
	value, given := inBody.Get()
	if !given {
		value = fallback
	}
	inQuery := input.Option(q, name, value, schema.Doc("As in the body. If both give it, they must agree."))
	if given && inQuery != value {
		q.Refuse(name, "has one value in the query and another in the body")
	}
	return inQuery
}

func readDeletionFields(f *input.Fields) deletionFields {
	return deletionFields{
		erase: input.Bool(f, deleteUserData, schema.Default(true), schema.Doc("Also erase records and history.")),
		closeOrganisations: input.Bool(f, closeOrganizations, schema.Default(false),
			schema.Doc("Also close and erase the organisations that the user alone owns.")),
	}
}

// readDeletionBody ignores a body that is not JSON, as the original API does, unless it may have held an option.
func readDeletionBody(r *rest.Request) (deletionFields, error) {
	fields, err := input.Read(r.Content, readDeletionFields)
	compressed := len(r.Content) > 0 && r.Header.Get("Content-Encoding") != ""
	if errors.Is(err, input.ErrNotJSON) && !compressed && !garbledOption.Match(r.Content) {
		return deletionFields{}, nil
	}
	return fields, err
}
