// Package console serves /console: pages that call the same commands and queries as the API, as the key that signed in.
// It has no rule of its own. A form becomes the JSON that the API would get, and goes through the API's own reader.
package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix is the console's first page, and starts the path of every other.
const Prefix = authn.ConsolePath

const (
	tenantsPath     = Prefix + "/tenants"
	projectionsPath = Prefix + "/projections"
	mailPath        = Prefix + "/mail"
	referencePath   = Prefix + "/reference"
)

// API is the console.
type API struct {
	Commands    *commands.Services
	Queries     *readapi.Queries
	Post        *mail.Mailer
	Projections Projections
	Auth        *authn.Authenticator
	// OpenAPI returns the document that the reference is drawn from.
	OpenAPI func() []byte
}

type (
	admission func(*rest.Request) error
	handler   func(*rest.Request) (rest.Reply, error)
)

// Routes lists the console's routes. Each POST that needs a sign-in also has a page, so that signing in can lead back to it.
func (a API) Routes() []rest.Route {
	const (
		client  = tenantsPath + "/{clientId}"
		oneUser = client + "/users/{userId}"
		one     = client + "/accounts/{accountId}"
		hook    = client + "/webhooks/{webhookId}"
	)
	read, write, audit := a.admit(domain.ReadUsers), a.admit(domain.WriteUsers), a.admit(domain.ReadHistory)
	hooks, admin := a.admit(domain.ManageWebhooks), a.admit(domain.ManageTenants)
	return slices.Concat(
		always(get(Prefix, nil, a.home)),
		always(post(Prefix, a.Auth.OwnSite, a.signIn)),
		always(post(Prefix+"/sign-out", a.Auth.OwnSite, a.signOut)),
		always([]rest.Route{{Method: http.MethodGet, Path: assetsPath + "{file}", Handle: serveAsset}}),
		get(client, a.Auth.Console, a.overview),
		get(referencePath, a.Auth.Console, a.reference()),

		get(client+"/users", read, a.listUsers),
		ask(client+"/new-user", write, a.createUser),
		get(oneUser, read, a.showUser),
		ask(oneUser+"/edit", write, a.editUser),
		ask(oneUser+"/attributes", write, a.editAttributes),
		ask(oneUser+"/block", write, a.blockUser),
		ask(oneUser+"/unblock", write, a.unblockUser),
		ask(oneUser+"/delete", write, a.deleteUser),
		ask(oneUser+"/erase", write, a.eraseUser),
		// The API shows sign-ins and devices to a key only as history.
		get(oneUser+"/sessions", a.admit(domain.ReadUsers, domain.ReadHistory), a.listSessions),
		get(oneUser+"/timeline", audit, a.userTimeline),

		get(client+"/accounts", read, a.listAccounts),
		ask(client+"/new-account", write, a.openAccount),
		get(one, read, a.showAccount),
		ask(one+"/standing", write, a.editStanding),
		ask(one+"/grant", write, a.grantAccess),
		ask(one+"/access/{granteeId}", write, a.changeRole),
		ask(one+"/access/{granteeId}/revoke", write, a.revokeAccess),
		get(one+"/timeline", audit, a.accountTimeline),

		get(client+"/events", audit, a.listEvents),
		get(client+"/audit", audit, a.showAudit),
		post(client+"/audit", audit, a.verifyLog),
		get(client+"/audit/checkpoint", audit, a.saveCheckpoint),

		get(client+"/webhooks", hooks, a.listWebhooks),
		ask(client+"/new-webhook", hooks, a.createWebhook),
		get(hook, hooks, a.showWebhook),
		post(hook, hooks, a.redeliver),
		ask(hook+"/edit", hooks, a.editWebhook),
		ask(hook+"/delete", hooks, a.deleteWebhook),

		get(tenantsPath, admin, a.listTenants),
		ask(Prefix+"/new-tenant", admin, a.createTenant),
		ask(client+"/settings", admin, a.editSettings),
		get(client+"/keys", admin, a.listKeys),
		ask(client+"/new-key", admin, a.issueKey),
		ask(client+"/keys/{keyId}/revoke", admin, a.revokeKey),
		get(mailPath, admin, a.listMail),
		always(get(projectionsPath, admin, a.listProjections)),
		always(post(projectionsPath, admin, a.steerProjection)),
	)
}

// admit refuses a caller before their input is looked at. Commands and queries still authorise for themselves.
func (a API) admit(actions ...domain.Action) admission {
	return func(r *rest.Request) error {
		err := a.Auth.Console(r)
		for _, action := range actions {
			err = cmp.Or(err, r.Caller.Authorize(action, r.Tenant))
		}
		return err
	}
}

func may(r *rest.Request, action domain.Action) bool {
	return r.Caller.Authorize(action, r.Tenant) == nil
}

func get(path string, admit admission, handle handler) []rest.Route {
	return []rest.Route{{Method: http.MethodGet, Path: path, Admit: admit, Handle: framingRefusals(handle)}}
}

// post keeps no reply for repeats, since a page may hold a secret.
func post(path string, admit admission, handle handler) []rest.Route {
	return []rest.Route{{Method: http.MethodPost, Path: path, Admit: admit, Handle: framingRefusals(handle), Unkeyed: true}}
}

// ask returns the routes that show a dialog and take its answer.
func ask(path string, admit admission, open func(*rest.Request) (dialog, error)) []rest.Route {
	handle := func(r *rest.Request) (rest.Reply, error) {
		d, err := open(r)
		if err != nil {
			return rest.Reply{}, err
		}
		return d.serve(r)
	}
	return append(get(path, admit, handle), post(path, admit, handle)...)
}

// always lets an admin in while read models are missing, which is when the page of projections is needed most.
func always(routes []rest.Route) []rest.Route {
	for i := range routes {
		routes[i].Always = true
	}
	return routes
}
