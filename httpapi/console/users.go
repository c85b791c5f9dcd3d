package console

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

type usersPage struct {
	Query users.Query
	Types []user.Type
	// Filters has a link that drops each attribute filter.
	Filters  []link
	Filtered bool
	Columns  map[string]sortLink
	Rows     []userRow
	Pager    pager
	Problem  string
}

// sortLink heads a column. Order is its aria-sort.
type sortLink struct {
	Label, Href, Order string
}

type userRow struct {
	party
	User     views.User
	Standing account.Standing
	// Attributes is the first few, each with a link that filters by it, and More counts the rest.
	Attributes []link
	More       int
}

func (a API) listUsers(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, input.UserQuery)
	if !r.URL.Query().Has("sortBy") {
		query.Descending = true
	}
	query.Tenant, query.Limit = r.Tenant, pageLength
	v := newUsersPage(r, query)
	if err == nil {
		v.Rows, v.Pager, err = a.findUsers(r, query)
	}
	// A search does not look at ids, but that is where people paste one.
	if id := strings.TrimSpace(query.Search); err == nil && id != "" && len(v.Rows) == 0 {
		var d directory
		if d, err = a.lookUp(r, id); d.Accounts[id].Exists() {
			return rest.Redirect(d.party(id, false).Href), nil
		}
	}
	var status int
	v.Problem, status, err = asProblem(err)
	return withStatus(render(r, "users", top("Users"), v), status), err
}

func newUsersPage(r *rest.Request, query users.Query) usersPage {
	v := usersPage{
		Query:    query,
		Types:    []user.Type{user.TypePlayer, user.TypeCMS, user.TypeSilverCare},
		Columns:  map[string]sortLink{},
		Filtered: query.Search != "" || query.Type != "" || len(query.Attributes) > 0,
	}
	for i, f := range query.Attributes {
		v.Filters = append(v.Filters, link{
			Label: f.Key + " = " + f.Value,
			Href:  filteredBy(r, slices.Delete(slices.Clone(query.Attributes), i, i+1)...),
		})
	}
	for sort, label := range map[users.Sort]string{
		users.ByDisplayName: "Name", users.ByEmail: "Email", users.ByCreatedAt: "Created", users.ByUpdatedAt: "Changed",
	} {
		order, descending := "none", sort == users.ByCreatedAt || sort == users.ByUpdatedAt
		if sort == query.Sort {
			order, descending = map[bool]string{false: "ascending", true: "descending"}[query.Descending], !query.Descending
		}
		to := firstPage(r, "sortBy", string(sort), "sortDesc", strconv.FormatBool(descending))
		v.Columns[string(sort)] = sortLink{Label: label, Href: to, Order: order}
	}
	return v
}

// filteredBy returns the first page of users with other attribute filters, and otherwise as the request asks.
func filteredBy(r *rest.Request, filters ...users.Attribute) string {
	query := r.URL.Query()
	for _, name := range []string{"attributeKey", "attributeValue", "cursor", "trail", "done"} {
		query.Del(name)
	}
	for _, f := range filters {
		query.Add("attributeKey", f.Key)
		query.Add("attributeValue", f.Value)
	}
	return href(r, "users") + "?" + query.Encode()
}

func (a API) findUsers(r *rest.Request, query users.Query) (rows []userRow, _ pager, _ error) {
	found, err := a.Queries.Users.List(r.Context(), r.Caller, query)
	listed, err := decodePage[views.User](found, err)
	if err != nil {
		return nil, pager{}, err
	}
	d, err := a.lookUp(r, views.Each(listed, func(u views.User) string { return u.ID })...)
	for _, u := range listed {
		row := userRow{party: d.party(u.ID, false), User: u, Standing: d.Accounts[u.ID].Standing.InEffect()}
		for _, attribute := range attributesOf(u.Attributes) {
			const shown = 2
			if attribute.Filter == nil || len(row.Attributes) == shown {
				row.More++
				continue
			}
			to := filteredBy(r, append(slices.DeleteFunc(slices.Clone(query.Attributes),
				func(f users.Attribute) bool { return f == *attribute.Filter }), *attribute.Filter)...)
			row.Attributes = append(row.Attributes, link{Label: attribute.Key + ": " + attribute.Value.Text, Href: to})
		}
		rows = append(rows, row)
	}
	return rows, newPager(r, found.Next), err
}

type attribute struct {
	Key   string
	Value value
	// Filter finds the users with the same value, if that is a short and simple one.
	Filter *users.Attribute
}

func attributesOf(object freeform.Object) (all []attribute) {
	const maxInLink = 200
	for _, key := range slices.Sorted(maps.Keys(object)) {
		next := attribute{Key: key, Value: newValue(object[key])}
		switch object[key].(type) {
		case string, bool, json.Number:
			if text := fmt.Sprint(object[key]); key != "" && len(key)+len(text) <= maxInLink {
				next.Filter = &users.Attribute{Key: key, Value: text}
			}
		}
		all = append(all, next)
	}
	return all
}
