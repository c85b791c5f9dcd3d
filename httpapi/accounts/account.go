package accounts

import (
	"net/http"
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) getAccount(r *rest.Request) (rest.Reply, error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, actedFor(r), domain.RoleMember)
	return rest.JSON(http.StatusOK, found.Document()), err
}

// changed answers a write with the account as it now is.
func (a API) changed(r *rest.Request, receipt command.Receipt, err error) (rest.Reply, error) {
	if err != nil {
		return rest.Reply{}, err
	}
	reply, err := a.getAccount(r)
	return reply.Wrote(receipt), err
}

func (a API) sync(r *rest.Request) (rest.Reply, error) {
	r.Caller.Acting = domain.Acting{Account: r.Me.ID, Role: domain.RoleOwner}
	receipt, err := a.Commands.Users.SyncAccount(r.Context(), r.Command(), r.IDToken)
	return a.changed(r, receipt, err)
}

func (a API) patchAccount(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, input.AccountDetails)
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.Accounts.Describe(r.Context(), r.Command(), actedFor(r), patch)
	return a.changed(r, result.Receipt, err)
}

func (a API) openOrganisation(r *rest.Request) (rest.Reply, error) {
	var t account.Type
	details, err := input.ReadOptional(r.Content, func(f *input.Fields) account.DetailsPatch {
		t = input.Text(f, "type", account.ParseWord[account.Type]).Value()
		return input.AccountDetails(f)
	})
	if err != nil {
		return rest.Reply{}, err
	}
	opened, err := a.Commands.Accounts.Open(r.Context(), r.Command(), r.Me.ID, t, details)
	return rest.JSON(http.StatusCreated, views.NewAccount(opened.ID, opened.Account, "", time.Time{})).Wrote(opened.Receipt), err
}

func (a API) signUpAnonymously(r *rest.Request) (rest.Reply, error) {
	s, err := a.Commands.SignIn.SignUpAnonymously(r.Context(), r.Command())
	return rest.JSON(http.StatusCreated, struct {
		views.Account
		AccessToken string     `json:"accessToken"`
		ExpiresAt   views.Time `json:"expiresAt"`
	}{
		views.NewAccount(s.UserID, s.User.OwnAccount(s.UserID), "", s.Session.StartedAt), s.Token.Text, views.Time{Time: s.Token.Expires},
	}).Wrote(s.Receipt), err
}
