// Package partner serves /api/client, through which partners manage and search a tenant's users.
package partner

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readapi"
)

// API is the partner surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const (
		users   = "/api/client/{clientId}/users"
		oneUser = users + "/{userId}"
		records = oneUser + "/records/{collection}"
	)
	read, write := a.admit(domain.ReadUsers), a.admit(domain.WriteUsers)
	readOwn, writeOwn := a.admitSelf(domain.ReadUsers), a.admitSelf(domain.WriteUsers)
	return append([]rest.Route{
		{Method: http.MethodGet, Path: users, Admit: read, Handle: a.listUsers, Query: paged(
			"email", "search", "userType", "attributeKey", "attributeValue", "sortBy", "sortDesc", "offset", "includeTotal",
		)},
		a.nowOrThen(rest.Route{Method: http.MethodGet, Path: oneUser, Admit: readOwn, Handle: a.getUser}, a.userThen),
		{Method: http.MethodPost, Path: users, Admit: write, Handle: a.createUser, Owner: newUser, Envelope: createEnvelope},
		{Method: http.MethodPatch, Path: oneUser, Admit: writeOwn, Handle: a.patchUser, Owner: userInPath},
		{Method: http.MethodPut, Path: oneUser + "/attributes", Admit: write, Handle: a.replaceAttributes, Owner: userInPath},
		{Method: http.MethodDelete, Path: oneUser, Admit: write, Handle: a.deleteUser, Query: []string{deleteUserData}},
		{Method: http.MethodGet, Path: records, Admit: readOwn, Handle: a.listRecords, Query: paged()},
		{Method: http.MethodPost, Path: records, Admit: write, Handle: a.addRecord, Owner: userInPath},
		{Method: http.MethodPost, Path: "/api/client/token", Handle: a.token},
		{Method: http.MethodGet, Path: oneUser + "/documents/{documentId}", Admit: readOwn, Handle: a.getDocument, Bulky: true},
		{Method: http.MethodGet, Path: oneUser + "/data", Admit: write, Handle: a.downloadData},
	}, slices.Concat(a.accountRoutes(), a.athleteRoutes(), a.historyRoutes(), a.webhookRoutes())...)
}

// paged returns the query parameters of a list: its own, and those that choose a page.
func paged(own ...string) []string { return append(own, "limit", "cursor") }

// admit refuses a caller before their input is looked at. Commands and queries still authorise for themselves.
func (a API) admit(action domain.Action) func(*rest.Request) error {
	return func(r *rest.Request) error {
		if err := a.Auth.Partner(r); err != nil {
			return err
		}
		return r.Caller.Authorize(action, r.Tenant)
	}
}

// admitSelf also admits the user in the path.
func (a API) admitSelf(action domain.Action) func(*rest.Request) error {
	return func(r *rest.Request) error {
		if err := a.Auth.Partner(r); err != nil {
			return err
		}
		return r.Caller.AuthorizeSelf(action, r.Tenant, r.Var("userId"))
	}
}

func newUser(r *rest.Request) string { return streams.User(r.Tenant, r.Operation.ID.String()).String() }

func userInPath(r *rest.Request) string { return keyOfUser(r.Tenant, r.Var("userId")) }

func keyOfUser(tenant, id string) string {
	if user.ValidID(id) {
		return streams.User(tenant, id).String()
	}
	return ""
}

type success struct {
	Success bool `json:"success"`
}
