package auth

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) login(r *rest.Request) (rest.Reply, error) {
	login, err := input.ReadLogin(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	return signedIn(a.Commands.SignIn.WithPassword(r.Context(), r.Command(), login.Email, login.Password, session.KindBearer))
}

func (a API) redeemCustomToken(r *rest.Request) (rest.Reply, error) {
	text, err := input.Only(r.Content, "token", input.NotBlank)
	if err != nil {
		return rest.Reply{}, err
	}
	return signedIn(a.Commands.SignIn.RedeemCustomToken(r.Context(), r.Command(), text))
}

func (a API) me(r *rest.Request) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, newCredentials(r.Me.ID, r.Me.User, r.Me.LastLogin)), nil
}

func (a API) refresh(r *rest.Request) (rest.Reply, error) {
	fresh, err := a.Commands.SignIn.RefreshSession(r.Context(), r.Command(), r.Me.Session)
	return rest.JSON(http.StatusOK, newToken(fresh)), err
}

func (a API) logout(r *rest.Request) (rest.Reply, error) {
	receipt, err := a.Commands.SignIn.EndSession(r.Context(), r.Command(), r.Me.ID, r.Me.SessionID)
	return message("You are signed out.").Wrote(receipt), err
}
