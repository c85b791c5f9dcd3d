package console

import (
	"cmp"

	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

type deletedUsersPage struct {
	Search string
	Rows   []deletedUserRow
	Pager  pager
}

type deletedUserRow struct {
	party
	User views.User
}

func (a API) listDeletedUsers(r *rest.Request) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, input.UserQuery)
	if err != nil {
		return rest.Reply{}, err
	}
	found, err := a.Queries.Users.ListDeleted(r.Context(), r.Caller,
		users.DeletedQuery{Tenant: r.Tenant, Search: query.Search, Limit: pageLength, Cursor: query.Cursor})
	listed, err := decodePage[views.User](found, err)
	v := deletedUsersPage{Search: query.Search, Pager: newPager(r, found.Next)}
	for _, u := range listed {
		name := cmp.Or(u.DisplayName, string(u.Email), names.Short(u.ID))
		v.Rows = append(v.Rows, deletedUserRow{linked(r, names.Party{Kind: names.User, ID: u.ID, Name: name, Gone: true}), u})
	}
	return render(r, "deleted_users", deletedUsersHead(r), v), err
}

func deletedUsersHead(r *rest.Request) head {
	return top("Users").below(href(r, "users"), "Deleted users")
}

func (a API) restoreUser(r *rest.Request) (dialog, error) {
	id, list := r.Var("userId"), href(r, "deleted-users")
	d, err := a.lookUp(r, id)
	return dialog{
		head: deletedUsersHead(r).below(list, "Restore this user?"), Button: "Restore user", Back: list,
		Intro: d.party(id, false).Name + " gets back their profile, password, status and teams. They must sign in again, " +
			"and their API keys and their access to other accounts do not come back.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.Restore(r.Context(), r.Command(), id)
			return done(href(r, "users", id), "user-restored", err)
		},
	}, err
}
