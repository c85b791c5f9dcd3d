// Package admin serves /admin/v1, through which the holder of the admin key manages tenants and runs the installation.
package admin

import (
	"net/http"
	"net/url"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/token/accesstoken"
	"github.com/rollbook/rollbook/readapi"
)

// Prefix starts every path of the surface.
const Prefix = "/admin/v1/"

// API is the admin surface.
type API struct {
	Commands     *commands.Services
	Queries      *readapi.Queries
	Post         *mail.Mailer
	AccessTokens *accesstoken.Keys
	Projections  Projections
	Backups      Backups
	Erasures     Erasures
	Auth         *authn.Authenticator
	PublicURL    url.URL
}

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	const (
		oneClient  = Prefix + "clients/{clientId}"
		projection = Prefix + "projections/{name}"
	)
	admin := a.Auth.RequireAdmin()
	return rest.WithTag("admin", slices.Concat([]rest.Route{
		{
			ID: "createClient", Method: http.MethodPost, Path: Prefix + "clients",
			Summary: "Create a client",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(readClientID), a.createClient),
			Status:  http.StatusCreated,
			Returns: "The client's first key, of scope write. Its secret cannot be read later.",
			Errors:  []int{409},
			Example: createClientExample,
		},
		{
			ID: "listClients", Method: http.MethodGet, Path: Prefix + "clients",
			Summary: "List clients",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listClients),
			Returns: "All clients.",
		},
		{
			ID: "getClient", Method: http.MethodGet, Path: oneClient,
			Summary: "Get a client",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.getClient),
			Returns: "The client.",
		},
		{
			ID: "patchClient", Method: http.MethodPatch, Path: oneClient,
			Summary: "Change a client's settings, or suspend it",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.BodyOf(a.readSettings), a.patchClient),
			Returns: "The client after the change.",
			Errors:  []int{409},
			Example: patchClientExample,
		},
		{
			ID: "deleteClient", Method: http.MethodDelete, Path: oneClient,
			Summary: "Delete a client, and erase all that it holds",
			Description: "It cannot be undone, and the id cannot be used again. " +
				"409 for the client default, and while a user is under a legal hold.",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Query(readConfirmation), a.deleteClient),
			Status:  http.StatusAccepted,
			Returns: "The client, which is shut out. Its field deletion shows the progress.",
			Errors:  []int{409},
			NoBody:  true,
		},
		{
			ID: "createKey", Method: http.MethodPost, Path: oneClient + "/keys",
			Summary: "Issue a key",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.ReadNewKey), a.issueKey),
			Status:  http.StatusCreated,
			Returns: "The new key. Its secret cannot be read later.",
			Errors:  []int{409},
			Example: createKeyExample,
		},
		{
			ID: "listKeys", Method: http.MethodGet, Path: oneClient + "/keys",
			Summary: "List a client's keys",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listKeys),
			Returns: "The keys that are not revoked.",
		},
		{
			ID: "revokeKey", Method: http.MethodDelete, Path: oneClient + "/keys/{keyId}",
			Summary: "Revoke a key and its tokens",
			Auth:    admin,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.revokeKey),
			Status:  http.StatusNoContent,
			Returns: "Every instance refuses the key within a second.",
			NoBody:  true,
		},
		{
			ID: "importUsers", Method: http.MethodPost, Path: oneClient + "/import",
			Summary: "Import a batch of users",
			Description: "Takes 1,000 users, 32 passwords in the clear and 10 MiB at most. It never changes a user who " +
				"is here, so it is safe to repeat and ignores Idempotency-Key. Of two rows that share an id, " +
				"an email, a username or an identity, the earlier wins.",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWithBoth(rest.Query(readDryRun), batchInput, a.importUsers),
			Returns:       "What became of each row, in order. Reads show the imported users.",
			Example:       importUsersExample,
			Batch:         true,
			NoIdempotency: true,
			NoPosition:    true,
			Headers:       []schema.Parameter{schema.Header("Rollbook-Position", "Present if anything was stored.")},
		},
		{
			ID: "exportUsers", Method: http.MethodGet, Path: oneClient + "/export",
			Summary: "Export a client's users",
			Auth:    admin,
			Records: rest.RecordsExport,
			Handler: rest.HandleWith(rest.Query(readExportOptions), a.exportUsers),
			Returns: "A PortableUser to a line, oldest first, and then an empty line. Without that, the export was " +
				"cut short.",
			Produces:  "application/x-ndjson",
			Errors:    []int{409},
			Responses: map[int]string{409: "An event is no longer in the log as it was written."},
		},
		{
			ID: "listMail", Method: http.MethodGet, Path: Prefix + "mail",
			Summary: "Read the built-in mailbox",
			Description: "Mail goes here only when no SMTP server is set. A message stays as long as its link or code " +
				"lasts.",
			Auth:    admin,
			Records: rest.RecordsUsersListed,
			Handler: rest.HandleWith(rest.Query(readRecipient), a.listMail),
			Returns: "The newest 100 messages of all clients, newest first.",
		},
		{
			ID: "rotateSigningKey", Method: http.MethodPost, Path: Prefix + "signing-keys/rotate",
			Summary:    "Sign access tokens with a new key",
			Auth:       admin,
			Records:    rest.RecordsNothing,
			Handler:    rest.Handle(a.rotateSigningKey),
			Returns:    "The new key's id. Tokens of earlier keys work until they expire.",
			NoPosition: true,
			NoBody:     true,
		},
		{
			ID: "revokeSigningKeys", Method: http.MethodPost, Path: Prefix + "signing-keys/revoke",
			Summary:       "Replace all signing keys, after a leak",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.Handle(a.revokeSigningKeys),
			Returns:       "The new key's id. Every instance refuses the tokens of earlier keys, those of apps too.",
			NoIdempotency: true,
			NoPosition:    true,
			NoBody:        true,
		},
		{
			ID: "listErasures", Method: http.MethodGet, Path: Prefix + "erasures",
			Summary:  "Download the list of erased users, organisations and clients, for rollbook restore",
			Auth:     admin,
			Records:  rest.RecordsNothing,
			Handler:  rest.HandleRaw(a.listErasures),
			Returns:  "A line that names the installation, and then a line for each erasure.",
			Produces: "application/x-ndjson",
		},
		{
			ID: "listInstallationAccessLog", Method: http.MethodGet, Path: Prefix + "access-log",
			Summary: "List the access log's entries that belong to no client",
			Auth:    admin,
			Records: rest.RecordsHistoryRead,
			Handler: rest.HandleWith(rest.Query(input.AccessQuery), a.listAccessLog),
			Returns: "A page, newest first.",
		},
		{
			ID: "backUp", Method: http.MethodGet, Path: Prefix + "backup",
			Summary:     "Download a consistent copy of the installation, for rollbook restore",
			Description: "The master key is not in it. Answers even while the read models are being rebuilt.",
			Auth:        admin,
			Records:     rest.RecordsBackup,
			Handler:     rest.HandleRaw(a.backup),
			Returns: "JSON lines in gzip. The last line holds a checksum, and a failure halfway cuts the " +
				"connection.",
			Produces:      "application/gzip",
			SkipReadiness: true,
		},
		{
			ID: "listProjections", Method: http.MethodGet, Path: Prefix + "projections",
			Summary:       "List projections",
			Description:   "Answers even while projections are stuck or replaying.",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.Handle(a.listProjections),
			Returns:       "All projections.",
			SkipReadiness: true,
		},
		{
			ID: "rebuildProjection", Method: http.MethodPost, Path: projection + "/rebuild",
			Summary:       "Rebuild a read model",
			Description:   "The old one serves until the new one has caught up. 409 while it is being checked.",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.Handle(a.rebuildProjection),
			Status:        http.StatusAccepted,
			Returns:       "The rebuild is under way.",
			Errors:        []int{409},
			NoPosition:    true,
			NoBody:        true,
			SkipReadiness: true,
		},
		{
			ID: "checkProjection", Method: http.MethodPost, Path: projection + "/check",
			Summary:       "Compare a read model with a replay",
			Description:   "The list of projections shows the result. 409 while it is being rebuilt.",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.Handle(a.checkProjection),
			Status:        http.StatusAccepted,
			Returns:       "The check is under way.",
			Errors:        []int{409},
			NoPosition:    true,
			NoBody:        true,
			SkipReadiness: true,
		},
		{
			ID: "cancelReplay", Method: http.MethodPost, Path: projection + "/cancel",
			Summary:       "Cancel a rebuild or a check",
			Description:   "Also clears the failure of the last one. 409 for a read model that is missing or outdated.",
			Auth:          admin,
			Records:       rest.RecordsNothing,
			Handler:       rest.Handle(a.cancelReplay),
			Status:        http.StatusNoContent,
			Returns:       "Neither is under way.",
			Errors:        []int{409},
			NoPosition:    true,
			NoBody:        true,
			SkipReadiness: true,
		},
	}, a.appRoutes(), a.operatorRoutes()))
}
