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
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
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
	routes := slices.Concat(
		a.ownRoutes(),
		a.accountRoutes(),
		a.organisationRoutes(),
		entryRoutes(a, "name", readName, views.NewName),
		entryRoutes(a, "identification", readIdentification, views.NewIdentification),
		entryRoutes(a, "location", readLocation, views.NewLocation),
	)
	for i := range routes {
		if routes[i].DataKey == nil {
			routes[i].DataKey = holderKey
		}
	}
	return rest.WithTag("accounts", routes)
}

// ownRoutes act for the caller, whatever account a request names.
func (a API) ownRoutes() []rest.Route {
	self := synced(a.Auth.RequireUser(authn.Options{Cookie: true}))
	registering := a.Auth.RequireUser(authn.Options{Cookie: true, Register: &user.Patch{}})
	return []rest.Route{
		{
			ID: "syncAccount", Method: http.MethodPost, Path: "/auth/sync",
			Summary: "Create or refresh the caller's account from their token",
			Auth:    registering,
			Records: rest.RecordsFailedSignIn,
			Handler: rest.Handle(a.sync),
			Returns: "The account, with a new lastLoginAt.",
			Params:  authn.ClientIDParam,
			Errors:  []int{404},
		},
		{
			ID: "signUpAnonymously", Method: http.MethodPost, Path: "/auth/anonymous",
			Summary:     "Open an account with no email",
			Description: "A sign-up that is sent with the token upgrades the account in place.",
			Auth:        a.Auth.Public(),
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.signUpAnonymously),
			Status:      http.StatusCreated,
			Returns:     "The account, and the only way into it.",
			Errors:      []int{403},
		},
		{
			ID: "openOrganisation", Method: http.MethodPost, Path: "/account/org",
			Summary: "Open an organisation, with the caller as its owner",
			Auth:    self,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(input.ReadOwnNewAccount), a.openOrganisation),
			Status:  http.StatusCreated,
			Returns: "The new account.",
			Errors:  []int{404},
			Example: openOrganisationExample,
			DataKey: rest.NewUserKey,
		},
		{
			ID: "listMemberships", Method: http.MethodGet, Path: "/account/memberships",
			Summary: "List the other accounts that the caller has a role on",
			Auth:    self,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.listMemberships),
			Returns: "By account id.",
			Errors:  []int{404},
		},
	}
}

func (a API) accountRoutes() []rest.Route {
	member, admin, owner := a.require(domain.RoleMember), a.require(domain.RoleAdmin), a.require(domain.RoleOwner)
	// A member may leave, which an API key cannot.
	leaver := member
	leaver.Schemes, leaver.Description = owner.Schemes, ""
	return []rest.Route{
		{
			ID: "getAccount", Method: http.MethodGet, Path: "/account",
			Summary: "Get the account",
			Auth:    member,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getAccount),
			Returns: "The account. Only an owner sees email, phoneNumber and contactDetails.",
			Example: getAccountExample,
		},
		{
			ID: "patchAccount", Method: http.MethodPatch, Path: "/account",
			Summary:     "Change the account's details",
			Description: "Only an owner may send phoneNumber or contactDetails.",
			Auth:        admin,
			Records:     rest.RecordsUserRead,
			Handler:     rest.HandleWith(rest.Body(input.AccountDetails, schema.Named("AccountPatch")), a.patchAccount),
			Returns:     "The account.",
			Example:     patchAccountExample,
		},
		{
			ID: "getAccountPreferences", Method: http.MethodGet, Path: "/account/preferences",
			Summary: "Get a person's preferences",
			Auth:    member,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getPreferences),
			Returns: "The preferences.",
		},
		{
			ID: "patchAccountPreferences", Method: http.MethodPatch, Path: "/account/preferences",
			Summary: "Change a person's preferences",
			Auth:    admin,
			Records: rest.RecordsUserRead,
			Handler: rest.HandleWith(rest.Body(readPreferences), a.patchPreferences),
			Returns: "The preferences.",
		},
		{
			ID: "listAccess", Method: http.MethodGet, Path: "/account/access",
			Summary: "List who has access",
			Auth:    member,
			Records: rest.RecordsUsersListed,
			Handler: rest.Handle(a.listAccess),
			Returns: "The holder, then the oldest grant first.",
		},
		{
			ID: "getGrant", Method: http.MethodGet, Path: "/account/access/{granteeId}",
			Summary: "Get one grant",
			Auth:    member,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.getGrant),
			Returns: "The grant.",
		},
		{
			ID: "grantAccess", Method: http.MethodPost, Path: "/account/access/{granteeId}",
			Summary: "Give a user or an organisation a role, or another one",
			Auth:    owner,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(input.ReadRole), a.grant),
			Status:  http.StatusCreated,
			Returns: "The grant.",
			Example: grantAccessExample,
		},
		{
			ID: "revokeAccess", Method: http.MethodDelete, Path: "/account/access/{granteeId}",
			Summary:     "End a grant, and the keys that its grantee made",
			Description: "Needs the role owner. Anyone may give up their own.",
			Auth:        leaver,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.revoke),
			Status:      http.StatusNoContent,
			Returns:     "There is no such grant now.",
		},
		{
			ID: "listAccountKeys", Method: http.MethodGet, Path: "/account/keys",
			Summary: "List the API keys",
			Auth:    owner,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.listKeys),
			Returns: "Oldest first.",
		},
		{
			ID: "issueAccountKey", Method: http.MethodPost, Path: "/account/keys",
			Summary: "Make an API key",
			Auth:    owner,
			Records: rest.RecordsNothing,
			Handler: rest.HandleWith(rest.OptionalBody(readKeyLabel), a.issueKey),
			Status:  http.StatusCreated,
			Returns: "The key, with its secret.",
		},
		{
			ID: "revokeAccountKey", Method: http.MethodDelete, Path: "/account/keys/{accountKeyId}",
			Summary: "Revoke an API key",
			Auth:    owner,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.revokeKey),
			Status:  http.StatusNoContent,
			Returns: "There is no such key now.",
		},
		{
			ID: "listAccountSessions", Method: http.MethodGet, Path: "/account/sessions",
			Summary: "List a person's sign-ins",
			Auth:    owner,
			Records: rest.RecordsUserRead,
			Handler: rest.Handle(a.listSessions),
			Returns: "Newest first. A shared account has none.",
		},
		{
			ID: "endAccountSession", Method: http.MethodDelete, Path: "/account/sessions/{sessionId}",
			Summary: "End a sign-in",
			Auth:    owner,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.endSession),
			Status:  http.StatusNoContent,
			Returns: "The sign-in is over.",
		},
	}
}

// require refuses a caller before their input is read. Commands and queries still authorise for themselves.
func (a API) require(role domain.Role) rest.Auth { return synced(a.Auth.RequireAccountRole(role)) }

// synced words the refusal of a good ID token that has no user yet as this surface's clients expect.
func synced(auth rest.Auth) rest.Auth {
	check := auth.Check
	auth.Errors = append(auth.Errors, http.StatusNotFound)
	auth.Check = func(r *rest.Request) error {
		if err := check(r); !errors.Is(err, signin.ErrUnknownIdentity) {
			return err
		}
		return errNotSynced
	}
	return auth
}

// actedFor returns the id of the account that a request acts for.
func actedFor(r *rest.Request) string { return cmp.Or(r.Caller.Acting.Account, r.Caller.ID) }

// holderKey names the key of the user whose account a reply shows. For a shared account it names none that exists,
// and closing the account clears the replies under that name.
func holderKey(r *rest.Request) string { return streams.User(r.Tenant, actedFor(r)).String() }

type errorReply struct {
	Error   string `json:"error" doc:"The status, as one word."`
	Message string `json:"message" minLength:"1"`
	rest.CodedChallenge
}

func init() { schema.Define[errorReply]("AccountsError") }

// Envelope gives {error, message}, where error names the status.
func Envelope(status int, e *domain.Error) rest.Reply {
	word := strings.ReplaceAll(http.StatusText(status), " ", "")
	return rest.JSON(status, errorReply{word, e.Message, rest.NewCodedChallenge(e)})
}

func noContent(receipt command.Receipt, err error) (*rest.Response[rest.NoJSON], error) {
	return rest.Empty().WithPosition(receipt), err
}
