package console

import (
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// retention is zero for a caller who may not know of holds.
func (a API) retention(r *rest.Request, userID string) (users.Retention, error) {
	if !may(r, domain.ReadHistory) {
		return users.Retention{}, nil
	}
	return a.Commands.Users.Retention(r.Context(), r.Command(), userID)
}

func (a API) placeHold(r *rest.Request) (dialog, error) {
	d, err := a.lookUp(r, r.Var("userId"))
	s, h := d.subjectOf("users", r.Var("userId"))
	return dialog{
		head: h.below(s.Href, "Place a legal hold?"), Button: "Place hold", Back: s.Href,
		Intro: "Until the hold is released, nobody can erase " + s.Name + " or remove their documents. " +
			"They can still sign in, and are not told.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.PlaceHold(r.Context(), r.Command(), s.ID)
			return done(s.Href, "hold-placed", err)
		},
	}, err
}

func (a API) releaseHold(r *rest.Request) (dialog, error) {
	d, err := a.lookUp(r, r.Var("userId"))
	s, h := d.subjectOf("users", r.Var("userId"))
	return dialog{
		head: h.below(s.Href, "Release the legal hold?"), Button: "Release hold", Danger: true, Back: s.Href,
		Intro: s.Name + " can then be erased again. An erasure that the hold refused is not repeated.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Users.ReleaseHold(r.Context(), r.Command(), s.ID)
			return done(s.Href, "hold-released", err)
		},
	}, err
}
