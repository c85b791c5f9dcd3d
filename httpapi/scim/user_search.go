package scim

import (
	"encoding/json"

	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/scim/internal/resource"
	"github.com/rollbook/rollbook/readapi/paging"
	"github.com/rollbook/rollbook/readapi/users"
)

// maxCandidates bounds the users who are read to answer a filter that no index answers exactly.
const maxCandidates = paging.MaxLimit

func (a API) searchUsers(r *rest.Request, s search) (*rest.Response[listResponse], error) {
	sort, err := userSort(s.sortBy)
	if err != nil {
		return nil, err
	}
	translated := translate(s.filter)
	q := users.Query{Filter: users.Filter{Tenant: r.Tenant, Expr: translated.expr}, Sort: sort, Descending: s.descending}
	find := a.findUsers
	if !translated.exact {
		find = a.testUsers
	}
	ids, total, err := find(r, s, q)
	if err != nil {
		return nil, err
	}
	return respondWithList(total, s.offset+1, rendered(ids, func(id string) (resource.Object, error) {
		described, err := a.loadUser(r, s.selection, id)
		return s.selection.Trim(described), err
	})), nil
}

// findUsers returns a page of the users whom a query selects, and the number of all.
func (a API) findUsers(r *rest.Request, s search, q users.Query) (ids []string, total int, err error) {
	if total, err = a.Queries.Users.Count(r.Context(), r.Caller, q.Filter); err != nil {
		return nil, 0, err
	}
	q.Offset, q.Limit = s.offset, min(s.count, total-s.offset)
	ids, err = a.listUserIDs(r, q)
	return ids, total, err
}

// testUsers is findUsers for a query that also selects users who fail the search's filter.
func (a API) testUsers(r *rest.Request, s search, q users.Query) (ids []string, total int, err error) {
	if q.Limit, err = a.Queries.Users.Count(r.Context(), r.Caller, q.Filter); err != nil {
		return nil, 0, err
	}
	if q.Limit > maxCandidates {
		return nil, 0, resource.TooMany.Errorf(
			"this filter would test more than %d users one by one; narrow it with `and`", maxCandidates)
	}
	candidates, err := a.listUserIDs(r, q)
	if err != nil {
		return nil, 0, err
	}
	load := func(id string) (resource.Object, error) { return a.loadUser(r, resource.Selection{}, id) }
	for described, err := range rendered(candidates, load) {
		if err != nil {
			return nil, 0, err
		}
		if resource.User.Matches(s.filter, described) {
			ids = append(ids, resource.Text(described, "id"))
		}
	}
	return page(s, ids), len(ids), nil
}

// listUserIDs costs in proportion to the query's limit, so callers ask for no more users than they have counted.
func (a API) listUserIDs(r *rest.Request, q users.Query) (ids []string, _ error) {
	if q.Limit <= 0 {
		return nil, nil
	}
	found, err := a.Queries.Users.List(r.Context(), r.Caller, q)
	if err != nil {
		return nil, err
	}
	for document, err := range found.Documents {
		var listed struct {
			ID string `json:"uid"`
		}
		if err == nil {
			err = json.Unmarshal(document, &listed)
		}
		if err != nil {
			return nil, err
		}
		ids = append(ids, listed.ID)
	}
	return ids, nil
}

func userSort(by resource.Path) (users.Sort, error) {
	if by == nil {
		return users.ByCreatedAt, nil
	}
	path, indexed := listPath(by.String())
	sort, err := users.ParseSort(path.String())
	if err != nil || !indexed || by[len(by)-1].SubAttributes != nil {
		return "", cannotSort(by)
	}
	return sort, nil
}
