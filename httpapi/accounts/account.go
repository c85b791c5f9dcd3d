package accounts

import (
	"time"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) getAccount(r *rest.Request) (*rest.Response[views.Account], error) {
	found, err := a.Queries.Accounts.Get(r.Context(), r.Caller, r.Tenant, actedFor(r), domain.RoleMember)
	return rest.Respond(found.Document()), err
}

// changed answers a write with the account as it now is.
func (a API) changed(r *rest.Request, receipt command.Receipt, err error) (*rest.Response[views.Account], error) {
	if err != nil {
		return nil, err
	}
	reply, err := a.getAccount(r)
	return reply.WithPosition(receipt), err
}

func (a API) sync(r *rest.Request) (*rest.Response[views.Account], error) {
	r.Caller.Acting = domain.Acting{Account: r.Me.ID, Role: domain.RoleOwner}
	receipt, err := a.Commands.Users.SyncAccount(r.Context(), r.Command(), r.IDToken)
	return a.changed(r, receipt, err)
}

func (a API) patchAccount(r *rest.Request, patch account.DetailsPatch) (*rest.Response[views.Account], error) {
	result, err := a.Commands.Accounts.Describe(r.Context(), r.Command(), actedFor(r), patch)
	return a.changed(r, result.Receipt, err)
}

func (a API) openOrganisation(r *rest.Request, n input.NewAccount) (*rest.Response[views.Account], error) {
	opened, err := a.Commands.Accounts.Open(r.Context(), r.Command(), r.Me.ID, n.Type, n.Details)
	return rest.Respond(views.NewAccount(opened.ID, opened.Account, "", time.Time{})).WithPosition(opened.Receipt), err
}

type anonymousAccount struct {
	views.Account
	AccessToken string     `json:"accessToken"`
	ExpiresAt   views.Time `json:"expiresAt"`
}

func (a API) signUpAnonymously(r *rest.Request) (*rest.Response[anonymousAccount], error) {
	s, err := a.Commands.SignIn.SignUpAnonymously(r.Context(), r.Command())
	return rest.Respond(anonymousAccount{
		views.NewAccount(s.UserID, s.User.OwnAccount(s.UserID), "", s.Session.StartedAt),
		s.Token.Text,
		views.Time{Time: s.Token.Expires},
	}).WithPosition(s.Receipt), err
}

func init() { schema.Define[anonymousAccount]("AnonymousAccount") }
