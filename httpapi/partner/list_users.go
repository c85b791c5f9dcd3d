package partner

import (
	"context"
	"errors"
	"io"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi/filter"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

type listRequest struct {
	users.Query
	withTotal bool
	deleted   bool
	// csv asks for every match in place of a page.
	csv     bool
	columns []filter.Path
}

func readListRequest(q *input.Query) (list listRequest) {
	list.Query = input.UserQuery(q)
	if q.Has("email") {
		email := input.Param(q, "email", "", input.AsIs,
			schema.Doc("Find the user with this address, in any case, if they pass the other filters."))
		list.Email = new(input.EmailInQuery(email))
	}
	list.withTotal = input.Param(q, "includeTotal", false, input.Flag, schema.Doc("Count all matches."))
	list.csv = input.Param(q, "format", "json", parseFormat, schema.Doc("json, or csv for every match in one file.")) == "csv"
	list.columns = input.Param(q, "columns", nil, users.ParseColumns,
		schema.Doc("The paths of a CSV's columns, separated by commas. By default, the main fields and every attribute."))
	if list.columns != nil && !list.csv {
		q.Refuse("columns", "needs format=csv")
	}
	for _, name := range []string{"limit", "offset", "cursor", "includeTotal"} {
		if list.csv && q.Has(name) {
			q.Refuse(name, "cannot be used together with format=csv, which gives every match")
		}
	}
	list.deleted = readDeleted(q)
	return list
}

func parseFormat(text string) (string, error) { return domain.OneOf(text, "json", "csv") }

type userPage struct {
	Users []views.User `json:"users"`
	rest.Paging
	Total  int `json:"total,omitzero" minimum:"0"`
	Erased int `json:"erased,omitzero" minimum:"0" doc:"With asOf: users who existed then, were erased, and are on no page."`
}

type noUser struct {
	User any `json:"user"`
}

// listReply is a userPage or, for an email, a userReply or a noUser.
type listReply struct{}

func init() {
	schema.Define[userPage]("UserPage")
	schema.Define[noUser]("NoUser", schema.Field("user", func(s *schema.Schema) { s.Type, s.Enum = "object", []any{nil} }))
	schema.Define[listReply]("", schema.OneOf(schema.Like[userPage], schema.Like[userReply], schema.Like[noUser]))
}

func (a API) listUsers(r *rest.Request, list listRequest) (*rest.Response[listReply], error) {
	list.Tenant = r.Tenant
	switch {
	case list.deleted:
		return a.listDeletedUsers(r, list.Query)
	case list.csv:
		return rest.As[listReply](a.usersAsCSV(r, list)), nil
	case list.Email != nil:
		return a.findUser(r, list.Filter)
	}
	page, err := a.Queries.Users.List(r.Context(), r.Caller, list.Query)
	if err != nil {
		return nil, err
	}
	total, erased := rest.Count{Field: "total"}, rest.Count{Field: "erased"}
	if list.withTotal {
		n, err := a.Queries.Users.Count(r.Context(), r.Caller, list.Filter)
		if err != nil {
			return nil, err
		}
		total.Value = &n
	}
	erased.Value, err = a.Queries.Users.Erased(r.Context(), r.Caller, list.Filter)
	return rest.CaseOf[listReply](rest.List[userPage](page, total, erased)), err
}

func (a API) usersAsCSV(r *rest.Request, list listRequest) rest.Reply {
	c := users.CSV{Query: list.Query, Columns: list.columns, Admit: rest.AdmitSlowQuery}
	return rest.Attachment("users.csv", "text/csv; charset=utf-8", func(ctx context.Context, to io.Writer) error {
		return a.Queries.Users.WriteCSV(ctx, r.Caller, c, to)
	}).Holding(users.CSVMemoryBytes)
}

func (a API) findUser(r *rest.Request, f users.Filter) (*rest.Response[listReply], error) {
	u, err := a.Queries.Users.FindByEmail(r.Context(), r.Caller, f)
	if errors.Is(err, user.ErrNotFound) {
		return rest.CaseOf[listReply](rest.Respond(noUser{})), nil
	}
	found := rest.CaseOf[listReply](rest.Document[userReply](u.Document))
	if f.AsOf != nil {
		return found, err
	}
	return found.WithETag(u.Revision), err
}
