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
	return slices.Concat(
		skipReadiness(get(Prefix, nil, a.home)),
		skipReadiness(post(Prefix, a.Auth.OwnSite, a.signIn)),
		skipReadiness(post(Prefix+"/sign-out", a.Auth.OwnSite, a.signOut)),
		get(Prefix+"/sign-in", nil, signInAsOperator),
		skipReadiness([]rest.Route{{
			Method:  http.MethodGet,
			Path:    assetsPath + "{file}",
			Handler: rest.HandleRaw(serveAsset),
		}}),
		slowQuery(get(client, a.Auth.Console, a.overview)),
		get(referencePath, a.Auth.Console, a.reference()),

		slowQuery(get(client+"/search", read, a.search)),
		slowQuery(get(client+"/users", read, a.listUsers)),
		dialogAt(client+"/new-user", write, a.createUser),
		get(oneUser, read, a.showUser),
		dialogAt(oneUser+"/edit", write, a.editUser),
		dialogAt(oneUser+"/attributes", write, a.editAttributes),
		dialogAt(oneUser+"/block", write, a.blockUser),
		dialogAt(oneUser+"/unblock", write, a.unblockUser),
		dialogAt(oneUser+"/delete", write, a.deleteUser),
		dialogAt(oneUser+"/erase", write, a.eraseUser),
		dialogAt(oneUser+"/restore", write, a.restoreUser),
		dialogAt(oneUser+"/hold", write, a.placeHold),
		dialogAt(oneUser+"/release-hold", a.require(domain.ReleaseHolds), a.releaseHold),
		dialogAt(oneUser+"/sign-out", write, a.signOutUser),
		dialogAt(oneUser+"/reset-factors", write, a.resetFactors),
		slowQuery(get(client+"/deleted-users", audit, a.listDeletedUsers)),
		// The API shows sign-ins and devices to a key only as history.
		get(oneUser+"/sessions", a.require(domain.ReadUsers, domain.ReadHistory), a.listSessions),
		slowQuery(get(oneUser+"/timeline", audit, a.userTimeline)),

		slowQuery(get(client+"/explore", read, a.explore)),
		slowQuery(get(client+"/explore/values", read, a.suggestValues)),
		get(client+"/explore/users.csv", read, a.downloadMatches),

		slowQuery(get(client+"/accounts", read, a.listAccounts)),
		dialogAt(client+"/new-account", write, a.openAccount),
		get(one, read, a.showAccount),
		dialogAt(one+"/standing", write, a.editStanding),
		dialogAt(one+"/rename", write, a.renameOrganisation),
		dialogAt(one+"/close", write, a.closeOrganisation),
		dialogAt(one+"/invite", write, a.invite),
		dialogAt(one+"/invitations/{invitationId}/revoke", write, a.revokeInvitation),
		dialogAt(one+"/grant", write, a.grantAccess),
		dialogAt(one+"/access/{granteeId}", write, a.changeRole),
		dialogAt(one+"/access/{granteeId}/revoke", write, a.revokeAccess),
		slowQuery(get(one+"/timeline", audit, a.accountTimeline)),

		slowQuery(get(client+"/events", audit, a.listEvents)),
		slowQuery(get(client+"/access-log", audit, a.showAccessLog)),
		get(client+"/audit", audit, a.showAudit),
		post(client+"/audit", audit, a.verifyLog),
		get(client+"/audit/checkpoint", audit, a.saveCheckpoint),

		get(client+"/webhooks", hooks, a.listWebhooks),
		dialogAt(client+"/new-webhook", hooks, a.createWebhook),
		get(hook, hooks, a.showWebhook),
		post(hook, hooks, a.redeliver),
		dialogAt(hook+"/edit", hooks, a.editWebhook),
		dialogAt(hook+"/rotate-secret", hooks, a.rotateWebhookSecret),
		dialogAt(hook+"/delete", hooks, a.deleteWebhook),

		get(client+"/apps", admin, a.listApps),
		dialogAt(client+"/new-app", admin, a.createApp),
		get(oneApp, admin, a.showApp),
		dialogAt(oneApp+"/edit", admin, a.editApp),
		dialogAt(oneApp+"/rotate-secret", admin, a.rotateAppSecret),
		dialogAt(oneApp+"/revoke-old-secrets", admin, a.revokeOldAppSecrets),
		dialogAt(oneApp+"/remove", admin, a.removeApp),

		get(tenantsPath, a.requireTenantChoice, a.listTenants),
		dialogAt(Prefix+"/new-tenant", server, a.createTenant),
		dialogAt(client+"/suspend", server, a.suspendTenant),
		dialogAt(client+"/resume", server, a.resumeTenant),
		dialogAt(client+"/delete", server, a.deleteTenant),
		dialogAt(client+"/settings", admin, a.editSettings),
		get(client+"/previews", admin, a.showPreviews),
		get(client+"/previews/frame", admin, a.showPreviewFrame),
		dialogAt(client+"/texts", admin, a.editTexts),
		get(client+"/keys", admin, a.listKeys),
		dialogAt(client+"/new-key", admin, a.issueKey),
		dialogAt(client+"/keys/{keyId}/revoke", admin, a.revokeKey),
		get(operatorsPath, server, a.listOperators),
		get(operatorsPath+"/{operatorId}/history", server, a.showOperatorHistory),
		slowQuery(get(serverLogPath, server, a.showServerLog)),
		dialogAt(Prefix+"/new-operator", server, a.addOperator),
		dialogAt(operatorsPath+"/{operatorId}/edit", server, a.editOperator),
		dialogAt(operatorsPath+"/{operatorId}/reset-factors", server, a.resetOperatorFactors),
		dialogAt(operatorsPath+"/{operatorId}/remove", server, a.removeOperator),
		dialogAt(Prefix+"/revoke-signing-keys", server, a.revokeSigningKeys),
		get(mailPath, server, a.listMail),
		skipReadiness(get(projectionsPath, server, a.listProjections)),
		skipReadiness(post(projectionsPath, server, a.steerProjection)),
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

func route(method, path string, check authCheck, handle handler) rest.Route {
	return rest.Route{
		Method: method, Path: path,
		Auth:    rest.Auth{Check: check},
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

func get(path string, check authCheck, handle handler) []rest.Route {
	return []rest.Route{route(http.MethodGet, path, check, handle)}
}

func post(path string, check authCheck, handle handler) []rest.Route {
	return []rest.Route{route(http.MethodPost, path, check, handle)}
}

// dialogAt returns the routes that show a dialog and take its answer.
func dialogAt(path string, check authCheck, open func(*rest.Request) (dialog, error)) []rest.Route {
	handle := func(r *rest.Request) (rest.Reply, error) {
		d, err := open(r)
		if err != nil {
			return rest.Reply{}, err
		}
		return d.serve(r)
	}
	return append(get(path, check, handle), post(path, check, handle)...)
}

// skipReadiness lets an admin in while read models are missing, which is when the page of projections is needed most.
func skipReadiness(routes []rest.Route) []rest.Route {
	for i := range routes {
		routes[i].SkipReadiness = true
	}
	return routes
}
