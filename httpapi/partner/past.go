package partner

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/history"
)

// readMoment returns nil for the present.
func readMoment(q *input.Query) *history.Moment {
	if !q.Has("asOf") && !q.Has("atVersion") {
		return nil
	}
	return new(input.Moment(q))
}

// orPast is the Auth of a route that takes readMoment. Only a caller who may read history may ask for the past.
func (a API) orPast(present rest.Auth) rest.Auth {
	auth, past := present, a.require(domain.ReadHistory)
	auth.Check = func(r *rest.Request) error {
		if at, err := input.ReadQuery(r.URL.RawQuery, readMoment); at != nil || err != nil {
			return past.Check(r)
		}
		return present.Check(r)
	}
	return auth
}

// pastErased describes the 410 of a route that takes readMoment.
const pastErased = "The user was erased, and their past states with them."
