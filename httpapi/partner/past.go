package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

// asksForPast reports whether a read names a moment, which makes it a question of history.
func asksForPast(r *rest.Request) bool {
	if r.URL.RawQuery == "" {
		return false
	}
	past, err := input.ReadQuery(r.URL.RawQuery, func(q *input.Query) bool { return q.Has("asOf") || q.Has("atVersion") })
	return past || err != nil
}

// nowOrThen returns a route that reads the present or, for a caller who may read history, the past.
func (a API) nowOrThen(now rest.Route, then func(*rest.Request, history.Moment) (rest.Reply, error)) rest.Route {
	route, audit := now, a.admit(domain.ReadHistory)
	route.Query = append(route.Query, "asOf", "atVersion")
	route.Admit = func(r *rest.Request) error {
		if asksForPast(r) {
			return audit(r)
		}
		return now.Admit(r)
	}
	route.Handle = func(r *rest.Request) (rest.Reply, error) {
		if !asksForPast(r) {
			return now.Handle(r)
		}
		at, err := input.ReadQuery(r.URL.RawQuery, input.Moment)
		if err != nil {
			return rest.Reply{}, err
		}
		return then(r, at)
	}
	return route
}

func (a API) userThen(r *rest.Request, at history.Moment) (rest.Reply, error) {
	u, err := a.Queries.History.UserAt(r.Context(), r.Caller, r.Tenant, r.Var("userId"), at)
	return rest.JSON(http.StatusOK, struct {
		User views.User `json:"user"`
	}{views.NewUser(r.Var("userId"), u)}), err
}

func (a API) accessThen(r *rest.Request, at history.Moment) (rest.Reply, error) {
	grants, err := a.Queries.History.AccessAt(r.Context(), r.Caller, r.Tenant, r.Var("accountId"), at)
	return accessList(r, grants), err
}
