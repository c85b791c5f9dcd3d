package partner

import (
	"fmt"
	"math"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi"
)

const (
	mostAttributeFilters = 20
	longestSearch        = 512
)

type listRequest struct {
	readapi.UserQuery
	withTotal bool
	// email, if set, asks for one user in place of a list.
	email *string
}

func (a API) listUsers(r *rest.Request) (rest.Reply, error) {
	list, err := input.ReadQuery(r.URL.RawQuery, readListRequest)
	if err != nil {
		return rest.Reply{}, err
	}
	if list.email != nil {
		return a.findUser(r, *list.email)
	}
	list.Tenant = r.Tenant
	page, err := a.Queries.ListUsers(r.Context(), r.Caller, list.UserQuery)
	if err != nil || !list.withTotal {
		return rest.List("users", page, nil), err
	}
	total, err := a.Queries.CountUsers(r.Context(), r.Caller, list.UserFilter)
	return rest.List("users", page, &total), err
}

func readListRequest(q *input.Query) listRequest {
	if q.Has("email") {
		return listRequest{email: new(input.Param(q, "email", "", input.AsIs))}
	}
	query := readapi.UserQuery{
		UserFilter: readapi.UserFilter{
			Type:       input.Param(q, "userType", "", user.ParseType),
			Search:     input.Param(q, "search", "", func(s string) (string, error) { return domain.ParseText(s, longestSearch) }),
			Attributes: readAttributeFilters(q),
		},
		Sort:       input.Param(q, "sortBy", readapi.ByCreatedAt, readapi.ParseSort),
		Descending: input.Param(q, "sortDesc", false, input.Flag),
		Limit:      readLimit(q),
		Offset:     input.Param(q, "offset", 0, input.Between(0, math.MaxInt32)),
		Cursor:     input.Param(q, "cursor", "", input.AsIs),
	}
	if query.Cursor != "" && query.Offset > 0 {
		q.Refuse("offset", "cannot be used together with cursor")
	}
	return listRequest{UserQuery: query, withTotal: input.Param(q, "includeTotal", false, input.Flag)}
}

func readLimit(q *input.Query) int {
	return input.Param(q, "limit", readapi.DefaultLimit, input.Between(1, readapi.MaxLimit))
}

func readAttributeFilters(q *input.Query) (filters []readapi.Attribute) {
	keys, values := q.All("attributeKey"), q.All("attributeValue")
	if len(keys) > mostAttributeFilters {
		q.Refuse("attributeKey", fmt.Sprintf("may be given at most %d times", mostAttributeFilters))
		return nil
	}
	for i := range max(len(keys), len(values)) {
		hasKey, hasValue := i < len(keys) && keys[i] != "", i < len(values)
		switch {
		case hasKey && hasValue:
			filters = append(filters, readapi.Attribute{Key: keys[i], Value: values[i]})
		case hasKey:
			q.Refuse("attributeValue", "is required for each attributeKey")
			return nil
		case hasValue && values[i] != "":
			q.Refuse("attributeKey", "is required for each attributeValue")
			return nil
		}
	}
	return filters
}
