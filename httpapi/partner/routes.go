// Package partner serves /api/client, through which partners manage and search a tenant's users.
package partner

import (
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/readapi"
)

// API is the partner surface.
type API struct {
	Commands *commands.Services
	Queries  *readapi.Queries
	Auth     *authn.Authenticator
}

const (
	client  = "/api/client/{clientId}"
	oneUser = client + "/users/{userId}"
)

// Routes lists the surface's routes.
func (a API) Routes() []rest.Route {
	return slices.Concat(
		rest.WithTag("partner", slices.Concat(
			a.userRoutes(), a.holdRoutes(), a.statsRoutes(), a.accountRoutes(), a.certificateRoutes())),
		rest.WithTag("teams", slices.Concat(a.athleteRoutes(), a.teamRoutes(), a.trainingGroupRoutes())),
		rest.WithTag("history", slices.Concat(a.historyRoutes(), a.accessLogRoutes())),
		rest.WithTag("webhooks", slices.Concat(a.webhookRoutes(), a.webhookSecretRoutes())),
	)
}

func (a API) userRoutes() []rest.Route {
	read, write := a.require(domain.ReadUsers), a.require(domain.WriteUsers)
	readOwn, writeOwn := a.requireOrSelf(domain.ReadUsers), a.requireOrSelf(domain.WriteUsers)
	return []rest.Route{
		{
			ID: "createToken", Method: http.MethodPost, Path: "/api/client/token",
			Summary:    "Trade a client secret for a token",
			Records:    rest.RecordsFailedSignIn,
			Handler:    rest.HandleWith(rest.Body(readClientSecret), a.createToken),
			Returns:    "A JWT for the ClientToken header, with the scope of the secret's key.",
			Errors:     []int{401, 403},
			Example:    createTokenExample,
			NoPosition: true,
		},
		{
			ID: "listUsers", Method: http.MethodGet, Path: client + "/users",
			Summary:     "List users, or find one by email",
			Description: "An empty parameter counts as absent, except `email` and `attributeValue`.",
			Auth:        read,
			Records:     rest.RecordsUsersListed,
			Handler:     rest.HandleWith(rest.Query(readListRequest), a.listUsers),
			LookupParam: "email",
			Returns:     "A page of users; with `email`, the one match and its ETag; with `format=csv`, every match as CSV.",
			Example:     listUsersExample,
			ETag:        true,
		},
		{
			ID: "getUser", Method: http.MethodGet, Path: oneUser,
			Summary:   "Get a user, now or in the past",
			Auth:      a.orPast(readOwn),
			Records:   rest.RecordsUserRead,
			Handler:   rest.HandleWith(rest.Query(readMoment), a.getUser),
			Returns:   "The user.",
			Example:   getUserExample,
			ETag:      true,
			Responses: map[int]string{409: tampered, 410: pastErased},
		},
		{
			ID: "createUser", Method: http.MethodPost, Path: client + "/users",
			Summary: "Create a user",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.NewUser), a.createUser),
			Returns: "The new user.",
			Responses: map[int]string{
				400: "The input breaks a rule. A fault of the body as a whole is under `body`.",
			},
			Example:  createUserExample,
			DataKey:  rest.NewUserKey,
			Envelope: createEnvelope,
			ETag:     true,
		},
		{
			ID: "patchUser", Method: http.MethodPatch, Path: oneUser,
			Summary: "Change a user",
			Auth:    writeOwn,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.Body(input.UserPatch), a.patchUser),
			Returns: "The change is stored, and every read shows it.",
			Example: patchUserExample,
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "replaceAttributes", Method: http.MethodPut, Path: oneUser + "/attributes",
			Summary: "Replace all of a user's attributes",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.FreeformBody(schema.Attributes), a.replaceAttributes),
			Returns: "The change is stored, and every read shows it.",
			Example: replaceAttributesExample,
			DataKey: userInPath,
			ETag:    true,
			IfMatch: true,
		},
		{
			ID: "deleteUser", Method: http.MethodDelete, Path: oneUser,
			Summary: "Delete a user",
			Description: "Erases the user, unless `deleteUserData` is false in the query or the body. A body that is " +
				"not JSON is ignored, unless it names that field. A user who was deleted with their data kept " +
				"can be erased later.",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(eraseInput, a.deleteUser),
			Returns: "The user is gone and their email is free.",
			Example: deleteUserExample,
			IfMatch: true,
		},
		{
			ID: "restoreUser", Method: http.MethodPost, Path: oneUser + "/restore",
			Summary:     "Bring back a user who was deleted and not erased",
			Description: "No earlier session, link or API key works, and no grant from or to the user comes back.",
			Auth:        write,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.restoreUser),
			Returns:     "The user.",
			Responses: map[int]string{
				409: "The user is not deleted, or another has taken their email, externalId, username or identity.",
				410: "The user was erased.",
			},
			DataKey: userInPath,
			NoBody:  true,
			ETag:    true,
		},
		{
			ID: "syncUsers", Method: http.MethodPost, Path: client + "/sync",
			Summary: "Create or update up to 1,000 users",
			Description: "Each row is a merge patch that may set `status`. An unknown `externalId` goes to the user with " +
				"the row's email if they have none, and else to a new user. A bad row stops no other. " +
				"It is safe to repeat, and ignores Idempotency-Key.",
			Auth:          write,
			Records:       rest.RecordsNothing,
			Handler:       rest.HandleWith(syncInput, a.syncUsers),
			Returns:       "What became of each row. Reads show the changes.",
			Example:       syncUsersExample,
			Batch:         true,
			NoIdempotency: true,
			NoPosition:    true,
			Headers:       []schema.Parameter{schema.Header("Rollbook-Position", "Present if anything was stored.")},
		},
		{
			ID: "listUserSessions", Method: http.MethodGet, Path: oneUser + "/sessions",
			Summary:     "List a user's live sessions",
			Description: "Needs the scope write or audit.",
			Auth:        a.require(domain.ReadHistory),
			Records:     rest.RecordsUserRead,
			Handler:     rest.Handle(a.listUserSessions),
			Returns:     "The latest 200, newest first.",
		},
		{
			ID: "resetUserFactors", Method: http.MethodDelete, Path: oneUser + "/factors",
			Summary: "Remove a user's second factors",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.resetUserFactors),
			Returns: "The user has no factors or recovery codes. If they had any, they are signed out everywhere.",
			DataKey: userInPath,
			NoBody:  true,
		},
		{
			ID: "removeUserPassword", Method: http.MethodDelete, Path: oneUser + "/password",
			Summary: "Remove a user's password, after a leak",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.removeUserPassword),
			Returns: "Their sessions have ended too. A password reset gives them another.",
			DataKey: userInPath,
			NoBody:  true,
		},
		{
			ID: "endUserSessions", Method: http.MethodDelete, Path: oneUser + "/sessions",
			Summary: "Sign a user out everywhere",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.endUserSessions),
			Returns: "The sessions have ended, on every instance.",
			DataKey: userInPath,
			NoBody:  true,
		},
		{
			ID: "listRecords", Method: http.MethodGet, Path: oneUser + "/records/{collection}",
			Summary: "List a user's records, oldest first",
			Auth:    readOwn,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWithBoth(collectionInPath, rest.Query(readRecordQuery), a.listRecords),
			Returns: "A page of records.",
		},
		{
			ID: "addRecord", Method: http.MethodPost, Path: oneUser + "/records/{collection}",
			Summary: "Add a record",
			Auth:    write,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWithBoth(collectionInPath, recordData, a.addRecord),
			Status:  http.StatusCreated,
			Returns: "The new record.",
			Example: addRecordExample,
			IfMatch: true,
			DataKey: userInPath,
		},
		{
			ID: "getUsersDocument", Method: http.MethodGet, Path: oneUser + "/documents/{documentId}",
			Summary:       "Download a document that a user uploaded",
			Auth:          a.requireOrSelf(domain.ReadFiles),
			Records:       rest.RecordsDownload,
			Handler:       rest.HandleRaw(a.getDocument),
			Returns:       "The file, as an attachment.",
			Produces:      "*/*",
			TransfersFile: true,
		},
		{
			ID: "downloadUserData", Method: http.MethodGet, Path: oneUser + "/data",
			Summary:     "Download all that is held about a user",
			Tag:         "history",
			Description: "Needs the scope write. Unlike the user's own download, it shows their account's flags.",
			Auth:        write,
			Records:     rest.RecordsDownload,
			Handler:     rest.HandleRaw(a.downloadData),
			Returns: "JSON files and the uploaded documents, with no hash, token or secret. A failure halfway cuts " +
				"the connection.",
			Produces:  "application/zip",
			Headers:   rest.AttachmentHeaders,
			Responses: map[int]string{409: tampered},
		},
	}
}

// require refuses a caller before their input is read. Commands and queries still authorise for themselves.
func (a API) require(action domain.Action) rest.Auth {
	return a.Auth.RequirePartner().Then(func(r *rest.Request) error { return r.Caller.Authorize(action, r.Tenant) })
}

// requireOrSelf also accepts the user in the path.
func (a API) requireOrSelf(action domain.Action) rest.Auth {
	return a.Auth.RequirePartner().Then(func(r *rest.Request) error {
		return r.Caller.AuthorizeSelf(action, r.Tenant, r.Var("userId"))
	})
}

func userInPath(r *rest.Request) string { return r.UserKey(r.Var("userId")) }
