// Package console serves /console: pages that call the same commands and queries as the API, as whoever signed in.
// It has no rule of its own. A form becomes the JSON that the API would get, and goes through the API's own reader.
package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/openapi"
	userpage "github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix is the console's first page, and starts the path of every other.
const Prefix = authn.ConsolePath

const (
	tenantsPath     = Prefix + "/tenants"
	projectionsPath = Prefix + "/projections"
	mailPath        = Prefix + "/mail"
	serverLogPath   = Prefix + "/access-log"
	referencePath   = Prefix + "/reference"
)

// API is the console.
type API struct {
	Commands    *commands.Services
	Queries     *readapi.Queries
	Post        *mail.Mailer
	Projections Projections
	Auth        *authn.Authenticator
	SigningKeys *accesstoken.Keys
	// SCIMURL gives a tenant's SCIM base URL, once their id is added.
	SCIMURL string
	// IssuerURL does the same for their OpenID Connect issuer.
	IssuerURL string
	// IsDemo reports whether the installation was filled with made-up users.
	IsDemo func() bool
	// Pages are those that end users see, for the preview.
	Pages []userpage.Sample
	// OpenAPI returns the document that the reference is drawn from.
	OpenAPI func() *openapi.Document
}

type (
	authCheck func(*rest.Request) error
	handler   func(*rest.Request) (rest.Reply, error)
)

// Routes lists the console's routes. Each POST that needs a sign-in also has a page, so that signing in can lead
// back to it.
func (a API) Routes() []rest.Route {
	const (
		client  = tenantsPath + "/{clientId}"
		oneUser = client + "/users/{userId}"
		one     = client + "/accounts/{accountId}"
		hook    = client + "/webhooks/{webhookId}"
		oneApp  = client + "/apps/{appId}"
	)
	read, write, audit := a.require(domain.ReadUsers), a.require(domain.WriteUsers), a.require(domain.ReadHistory)
	hooks, admin := a.require(domain.ManageWebhooks), a.require(domain.ManageTenants)
	server := a.require(domain.ManageInstallation)
	// Pages ask again by themselves.
	shown, listed := rest.RecordsUserRead.WhenPolled(), rest.RecordsUsersListed.WhenPolled()
	history, nothing := rest.RecordsHistoryRead.WhenPolled(), rest.RecordsNothing
	return slices.Concat(
		skipReadiness(get(Prefix, nothing, nil, a.home)),
		skipReadiness(post(Prefix, rest.RecordsFailedSignIn, a.Auth.OwnSite, a.signIn)),
		skipReadiness(post(Prefix+"/sign-out", nothing, a.Auth.OwnSite, a.signOut)),
		get(Prefix+"/sign-in", nothing, nil, signInAsOperator),
		skipReadiness([]rest.Route{{
			Method:  http.MethodGet,
			Path:    assetsPath + "{file}",
			Records: nothing,
			Handler: rest.HandleRaw(serveAsset),
		}}),
		slowQuery(get(client, shown, a.Auth.Console, a.overview)),
		get(referencePath, nothing, a.Auth.Console, a.reference()),

		slowQuery(get(client+"/search", listed, read, a.search)),
		slowQuery(get(client+"/users", listed, read, a.listUsers)),
		dialogAt(client+"/new-user", nothing, write, a.createUser),
		get(oneUser, shown, read, a.showUser),
		dialogAt(oneUser+"/edit", shown, write, a.editUser),
		dialogAt(oneUser+"/attributes", shown, write, a.editAttributes),
		dialogAt(oneUser+"/block", shown, write, a.blockUser),
		dialogAt(oneUser+"/unblock", shown, write, a.unblockUser),
		dialogAt(oneUser+"/delete", shown, write, a.deleteUser),
		dialogAt(oneUser+"/erase", shown, write, a.eraseUser),
		dialogAt(oneUser+"/restore", shown, write, a.restoreUser),
		dialogAt(oneUser+"/hold", shown, write, a.placeHold),
		dialogAt(oneUser+"/release-hold", shown, a.require(domain.ReleaseHolds), a.releaseHold),
		dialogAt(oneUser+"/sign-out", shown, write, a.signOutUser),
		dialogAt(oneUser+"/reset-factors", shown, write, a.resetFactors),
		slowQuery(get(client+"/deleted-users", listed, audit, a.listDeletedUsers)),
		// The API shows sign-ins and devices to a key only as history.
		get(oneUser+"/sessions", shown, a.require(domain.ReadUsers, domain.ReadHistory), a.listSessions),
		slowQuery(get(oneUser+"/timeline", history, audit, a.userTimeline)),

		slowQuery(get(client+"/explore", listed, read, a.explore)),
		slowQuery(get(client+"/explore/values", listed, read, a.suggestValues)),
		get(client+"/explore/users.csv", rest.RecordsUsersListed, read, a.downloadMatches),

		slowQuery(get(client+"/accounts", listed, read, a.listAccounts)),
		dialogAt(client+"/new-account", shown, write, a.openAccount),
		get(one, shown, read, a.showAccount),
		dialogAt(one+"/standing", shown, write, a.editStanding),
		dialogAt(one+"/rename", shown, write, a.renameOrganisation),
		dialogAt(one+"/close", shown, write, a.closeOrganisation),
		dialogAt(one+"/invite", shown, write, a.invite),
		dialogAt(one+"/invitations/{invitationId}/revoke", shown, write, a.revokeInvitation),
		dialogAt(one+"/grant", shown, write, a.grantAccess),
		dialogAt(one+"/access/{granteeId}", shown, write, a.changeRole),
		dialogAt(one+"/access/{granteeId}/revoke", shown, write, a.revokeAccess),
		slowQuery(get(one+"/timeline", history, audit, a.accountTimeline)),

		slowQuery(get(client+"/events", history, audit, a.listEvents)),
		slowQuery(get(client+"/access-log", history, audit, a.showAccessLog)),
		get(client+"/audit", nothing, audit, a.showAudit),
		post(client+"/audit", nothing, audit, a.verifyLog),
		get(client+"/audit/checkpoint", nothing, audit, a.saveCheckpoint),

		get(client+"/webhooks", nothing, hooks, a.listWebhooks),
		dialogAt(client+"/new-webhook", nothing, hooks, a.createWebhook),
		get(hook, shown, hooks, a.showWebhook),
		post(hook, shown, hooks, a.redeliver),
		dialogAt(hook+"/edit", nothing, hooks, a.editWebhook),
		dialogAt(hook+"/rotate-secret", nothing, hooks, a.rotateWebhookSecret),
		dialogAt(hook+"/delete", nothing, hooks, a.deleteWebhook),

		get(client+"/apps", nothing, admin, a.listApps),
		dialogAt(client+"/new-app", nothing, admin, a.createApp),
		get(oneApp, nothing, admin, a.showApp),
		dialogAt(oneApp+"/edit", nothing, admin, a.editApp),
		dialogAt(oneApp+"/rotate-secret", nothing, admin, a.rotateAppSecret),
		dialogAt(oneApp+"/revoke-old-secrets", nothing, admin, a.revokeOldAppSecrets),
		dialogAt(oneApp+"/remove", nothing, admin, a.removeApp),

		get(tenantsPath, nothing, a.requireTenantChoice, a.listTenants),
		dialogAt(Prefix+"/new-tenant", nothing, server, a.createTenant),
		dialogAt(client+"/suspend", nothing, server, a.suspendTenant),
		dialogAt(client+"/resume", nothing, server, a.resumeTenant),
		dialogAt(client+"/delete", nothing, server, a.deleteTenant),
		dialogAt(client+"/settings", nothing, admin, a.editSettings),
		get(client+"/previews", nothing, admin, a.showPreviews),
		get(client+"/previews/frame", nothing, admin, a.showPreviewFrame),
		dialogAt(client+"/texts", nothing, admin, a.editTexts),
		get(client+"/keys", nothing, admin, a.listKeys),
		dialogAt(client+"/new-key", nothing, admin, a.issueKey),
		dialogAt(client+"/keys/{keyId}/revoke", nothing, admin, a.revokeKey),
		get(operatorsPath, nothing, server, a.listOperators),
		get(operatorsPath+"/{operatorId}/history", history, server, a.showOperatorHistory),
		slowQuery(get(serverLogPath, history, server, a.showServerLog)),
		dialogAt(Prefix+"/new-operator", nothing, server, a.addOperator),
		dialogAt(operatorsPath+"/{operatorId}/edit", nothing, server, a.editOperator),
		dialogAt(operatorsPath+"/{operatorId}/reset-factors", nothing, server, a.resetOperatorFactors),
		dialogAt(operatorsPath+"/{operatorId}/remove", nothing, server, a.removeOperator),
		dialogAt(Prefix+"/revoke-signing-keys", nothing, server, a.revokeSigningKeys),
		get(mailPath, listed, server, a.listMail),
		skipReadiness(get(projectionsPath, nothing, server, a.listProjections)),
		skipReadiness(post(projectionsPath, nothing, server, a.steerProjection)),
	)
}

// require refuses a caller before their input is read. Commands and queries still authorise for themselves.
func (a API) require(actions ...domain.Action) authCheck {
	return func(r *rest.Request) error {
		err := a.Auth.Console(r)
		for _, action := range actions {
			err = cmp.Or(err, r.Caller.Authorize(action, r.Tenant))
		}
		return err
	}
}

// requireTenantChoice lets in those who may work in more than one tenant.
func (a API) requireTenantChoice(r *rest.Request) error {
	if err := a.Auth.Console(r); err != nil || r.Caller.Operator != nil {
		return err
	}
	return r.Caller.Authorize(domain.ManageTenants, r.Tenant)
}

func may(r *rest.Request, action domain.Action) bool {
	return r.Caller.Authorize(action, r.Tenant) == nil
}

func route(method, path string, records rest.Recording, check authCheck, handle handler) rest.Route {
	return rest.Route{
		Method: method, Path: path,
		Auth:    rest.Auth{Check: check},
		Records: records,
		Handler: rest.HandleRaw(framingRefusals(handle)),
		// No reply is kept for repeats, since a page may hold a secret.
		NoIdempotency: true,
	}
}

func slowQuery(routes []rest.Route) []rest.Route {
	for i := range routes {
		routes[i].SlowQuery = true
	}
	return routes
}

func get(path string, records rest.Recording, check authCheck, handle handler) []rest.Route {
	return []rest.Route{route(http.MethodGet, path, records, check, handle)}
}

func post(path string, records rest.Recording, check authCheck, handle handler) []rest.Route {
	return []rest.Route{route(http.MethodPost, path, records, check, handle)}
}

// dialogAt returns the routes that show a dialog and take its answer.
func dialogAt(
	path string, records rest.Recording, check authCheck, open func(*rest.Request) (dialog, error),
) []rest.Route {
	handle := func(r *rest.Request) (rest.Reply, error) {
		d, err := open(r)
		if err != nil {
			return rest.Reply{}, err
		}
		return d.serve(r)
	}
	return append(get(path, records, check, handle), post(path, records, check, handle)...)
}

// skipReadiness lets an admin in while read models are missing, which is when the page of projections is needed most.
func skipReadiness(routes []rest.Route) []rest.Route {
	for i := range routes {
		routes[i].SkipReadiness = true
	}
	return routes
}
