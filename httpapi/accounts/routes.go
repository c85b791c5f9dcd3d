// Package accounts serves /account and /auth: users' own accounts, organisations, and who may act for them.
package accounts

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi"
	"github.com/rollbook/rollbook/readmodel/views"
)

var errNotSynced = domain.Errorf(domain.CodeNotFound, "Account not found. Call POST /auth/sync first.")

// API is the accounts surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const oneGrant = "/account/access/{granteeId}"
	member, admin, owner := a.admit(domain.RoleMember), a.admit(domain.RoleAdmin), a.admit(domain.RoleOwner)
	self := synced(a.Auth.User(authn.Way{Cookie: true}))
	routes := slices.Concat([]rest.Route{
		{Method: http.MethodPost, Path: "/auth/sync", Admit: a.Auth.User(authn.Way{Cookie: true, Newcomer: &user.Patch{}}), Handle: a.sync},
		{Method: http.MethodPost, Path: "/auth/anonymous", Admit: a.Auth.Stranger, Handle: a.signUpAnonymously},
		{Method: http.MethodPost, Path: "/account/org", Admit: self, Handle: a.openOrganisation},
		{Method: http.MethodGet, Path: "/account/memberships", Admit: self, Handle: a.listMemberships},

		{Method: http.MethodGet, Path: "/account", Admit: member, Handle: a.getAccount},
		{Method: http.MethodPatch, Path: "/account", Admit: admin, Handle: a.patchAccount},
		{Method: http.MethodGet, Path: "/account/preferences", Admit: member, Handle: a.getPreferences},
		{Method: http.MethodPatch, Path: "/account/preferences", Admit: admin, Handle: a.patchPreferences},

		{Method: http.MethodGet, Path: "/account/access", Admit: member, Handle: a.listAccess},
		{Method: http.MethodGet, Path: oneGrant, Admit: member, Handle: a.getGrant},
		{Method: http.MethodPost, Path: oneGrant, Admit: owner, Handle: a.grant},
		{Method: http.MethodDelete, Path: oneGrant, Admit: member, Handle: a.revoke},

		{Method: http.MethodGet, Path: "/account/keys", Admit: owner, Handle: a.listKeys},
		{Method: http.MethodPost, Path: "/account/keys", Admit: owner, Handle: a.issueKey},
		{Method: http.MethodDelete, Path: "/account/keys/{accountKeyId}", Admit: owner, Handle: a.revokeKey},
		{Method: http.MethodGet, Path: "/account/sessions", Admit: owner, Handle: a.listSessions},
		{Method: http.MethodDelete, Path: "/account/sessions/{sessionId}", Admit: owner, Handle: a.endSession},
	},
		entryRoutes(a, "name", readName, views.NewName),
		entryRoutes(a, "identification", readIdentification, views.NewIdentification),
		entryRoutes(a, "location", readLocation, views.NewLocation))
	for i := range routes {
		routes[i].Owner = holderKey
	}
	return routes
}

// admit refuses a caller before their input is looked at. Commands and queries still authorise for themselves.
func (a API) admit(least domain.Role) func(*rest.Request) error {
	return synced(func(r *rest.Request) error {
		if err := a.Auth.ForAccount(r); err != nil {
			return err
		}
		return r.Caller.AuthorizeAccount(domain.WriteUsers, r.Tenant, actedFor(r), least)
	})
}

// synced words the refusal of a good ID token that has no user yet as this surface's clients expect.
func synced(admit func(*rest.Request) error) func(*rest.Request) error {
	return func(r *rest.Request) error {
		if err := admit(r); !errors.Is(err, signin.ErrUnknownIdentity) {
			return err
		}
		return errNotSynced
	}
}

// actedFor returns the id of the account that a request acts for.
func actedFor(r *rest.Request) string { return cmp.Or(r.Caller.Acting.Account, r.Caller.ID) }

// holderKey names the key of the user whose account a reply shows. For a shared account, it names none that exists.
func holderKey(r *rest.Request) string { return streams.User(r.Tenant, actedFor(r)).String() }

// Envelope gives {error, message}, where error names the status.
func Envelope(status int, e *domain.Error) rest.Reply {
	return rest.JSON(status, struct {
		Error   string `json:"error"`
		Message string `json:"message"`
	}{strings.ReplaceAll(http.StatusText(status), " ", ""), e.Message})
}

func noContent(receipt command.Receipt, err error) (rest.Reply, error) {
	return rest.Reply{Status: http.StatusNoContent}.Wrote(receipt), err
}
