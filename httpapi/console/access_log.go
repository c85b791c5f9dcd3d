package console

import (
	"net/url"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/access"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readmodel/views"
)

var (
	accessLabels = map[accesslog.Kind]string{
		accesslog.UserRead: "Read", accesslog.UsersListed: "List", accesslog.HistoryRead: "History",
		accesslog.Download: "Download", accesslog.Export: "Export", accesslog.Backup: "Backup", accesslog.Change: "Change",
		accesslog.SignInFailed: "Failed sign-in", accesslog.LockedOut: "Locked out",
	}
	methodLabels = map[string]string{
		"pwd": "Password", "email": "Mailed code", "fed": "Outside issuer", "custom_token": "Custom token",
		"otp": "Authenticator app", "hwk": "Passkey", "recovery_code": "Recovery code",
	}
)

type accessLogPage struct {
	// Asked holds the filters as they were typed.
	Asked    url.Values
	Filtered bool
	Kinds    []accesslog.Kind
	Labels   map[accesslog.Kind]string
	Rows     []accessRow
	Pager    pager
	Problem  string
	// Path is that of the page itself.
	Path string
}

type accessRow struct {
	access.Entry
	Label, MethodLabel string
	Failed             bool
	By                 party
	// About is nil unless the entry concerns just one user.
	About *party
}

const serverLogSection = "Server log"

func (a API) showAccessLog(r *rest.Request) (rest.Reply, error) {
	return a.accessLog(r, top("Access log"))
}

// showServerLog shows the entries that belong to no tenant. The users in them are operators.
func (a API) showServerLog(r *rest.Request) (rest.Reply, error) {
	return a.accessLog(r, top(serverLogSection))
}

func (a API) accessLog(r *rest.Request, h head) (rest.Reply, error) {
	query, err := input.ReadQuery(r.URL.RawQuery, input.AccessFilters)
	v := accessLogPage{Asked: r.URL.Query(), Filtered: query != access.Query{}, Kinds: accesslog.Kinds, Labels: accessLabels}
	v.Path = r.BasePath + r.URL.EscapedPath()
	query.After, query.Limit = v.Asked.Get("cursor"), pageLength
	if err == nil {
		query.UserID, err = a.userID(r, "userId", query.UserID)
	}
	if err == nil {
		query.Actor, err = a.userID(r, "actor", query.Actor)
	}
	var next *string
	if err == nil {
		v.Rows, next, err = a.accessRows(r, query)
	}
	v.Pager = historyPager(r, next)
	var status int
	v.Problem, status, err = asProblem(err)
	return withStatus(render(r, "access_log", h, v), status), err
}

// recentAccess returns the panel of a user's page, which is empty for a caller who may not read history.
func (a API) recentAccess(r *rest.Request, userID string) ([]accessRow, error) {
	if !may(r, domain.ReadHistory) {
		return nil, nil
	}
	rows, _, err := a.accessRows(r, access.Query{UserID: userID, Limit: 5})
	return rows, err
}

func (a API) accessRows(r *rest.Request, query access.Query) (_ []accessRow, next *string, _ error) {
	query.Tenant = r.Tenant
	found, err := a.Queries.Access.List(r.Context(), r.Caller, query)
	if err != nil {
		return nil, nil, err
	}
	var ids []string
	for _, e := range found.Entries {
		ids = append(ids, e.UserID, e.Actor.ID)
	}
	d, err := a.lookUp(r, ids...)
	return views.Each(found.Entries, func(e access.Entry) accessRow {
		row := accessRow{Entry: e, Label: accessLabels[e.Kind], MethodLabel: methodLabels[e.Method]}
		if row.Failed = domain.Actor(e.Actor) == accesslog.Anonymous; row.Failed {
			row.By = party{Name: "Not signed in"}
		} else {
			row.By = d.actor(domain.Actor(e.Actor))
		}
		switch {
		case e.UserID == "":
		case r.Tenant == "":
			row.About = new(linked(r, d.Party(names.Operator, e.UserID)))
		default:
			row.About = new(d.party(e.UserID, false))
		}
		return row
	}), found.Next, err
}
