package accounts

import (
	"net/http"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/authn"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) organisationRoutes() []rest.Route {
	member, owner := a.require(domain.RoleMember), a.require(domain.RoleOwner)
	return []rest.Route{
		{
			ID: "listMembers", Method: http.MethodGet, Path: "/account/members",
			Summary: "List who has a role, with their names",
			Auth:    member,
			Records: rest.RecordsUsersListed,
			Handler: rest.HandleWith(rest.Query(readMemberQuery), a.listMembers),
			Returns: "A page of members, by id.",
		},
		{
			ID: "listInvitations", Method: http.MethodGet, Path: "/account/invitations",
			Summary: "List the open invitations",
			Auth:    owner,
			Records: rest.RecordsUsersListed,
			Handler: rest.Handle(a.listInvitations),
			Returns: "Oldest first.",
		},
		{
			ID: "invite", Method: http.MethodPost, Path: "/account/invitations",
			Summary:     "Invite someone to the organisation by email",
			Description: "Replaces an open invitation to the same address. The answer is the same whether or not it is registered.",
			Auth:        owner,
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(rest.Body(input.ReadInvitation), a.invite),
			Status:      http.StatusCreated,
			Returns:     "The invitation. Its token is only in the email.",
			Example:     rest.Example{Request: `{"email": "grace@example.com", "role": "admin"}`},
			Addressee:   invitedEmail,
		},
		{
			ID: "acceptInvitation", Method: http.MethodPost, Path: "/account/invitations/accept",
			Summary:     "Accept an invitation",
			Description: "The caller must have the invited email, and have verified it.",
			Auth:        synced(a.Auth.RequireUser(authn.Options{Cookie: true})),
			Records:     rest.RecordsNothing,
			Handler:     rest.HandleWith(rest.Body(input.LinkToken), a.acceptInvitation),
			Returns:     "The caller's grant.",
		},
		{
			ID: "revokeInvitation", Method: http.MethodDelete, Path: "/account/invitations/{invitationId}",
			Summary: "Revoke an invitation",
			Auth:    owner,
			Records: rest.RecordsNothing,
			Handler: rest.Handle(a.revokeInvitation),
			Status:  http.StatusNoContent,
			Returns: "There is no such invitation now.",
		},
		{
			ID: "closeOrganisation", Method: http.MethodDelete, Path: "/account",
			Summary:     "Close the organisation and erase its data",
			Description: "This cannot be undone. A person's account gets 409.",
			Auth:        owner,
			Records:     rest.RecordsNothing,
			Handler:     rest.Handle(a.closeOrganisation),
			Status:      http.StatusNoContent,
			Returns:     "Its grants, keys and invitations have ended, and its data is erased.",
		},
	}
}

type memberPage struct {
	Members []views.Member `json:"members"`
	rest.Paging
}

func readMemberQuery(q *input.Query) accounts.MemberQuery {
	return accounts.MemberQuery{Limit: input.Limit(q), Cursor: input.Cursor(q)}
}

func (a API) listMembers(r *rest.Request, query accounts.MemberQuery) (*rest.Response[memberPage], error) {
	query.Tenant, query.Account = r.Tenant, actedFor(r)
	page, err := a.Queries.Accounts.ListMembers(r.Context(), r.Caller, query)
	return rest.List[memberPage](page), err
}

func (a API) listInvitations(r *rest.Request) (*rest.Response[[]views.Invitation], error) {
	open, err := a.Queries.Accounts.ListInvitations(r.Context(), r.Caller, r.Tenant, actedFor(r))
	return rest.Respond(open), err
}

func invitedEmail(r *rest.Request) user.Email {
	n, _ := input.Read(r.Content, input.ReadInvitation) // The handler refuses a bad body.
	return n.Email
}

func (a API) invite(r *rest.Request, n input.Invitation) (*rest.Response[views.Invitation], error) {
	sent, err := a.Commands.Accounts.Invite(r.Context(), r.Command(), actedFor(r), n.Email, n.Role)
	return rest.Respond(views.NewInvitation(sent.Invitation, n.Email)).WithPosition(sent.Receipt), err
}

func (a API) acceptInvitation(r *rest.Request, token string) (*rest.Response[views.Grant], error) {
	result, err := a.Commands.Accounts.AcceptInvitation(r.Context(), r.Command(), token)
	return rest.Respond(views.NewGrant(result.ID, result.Account.GrantOf(r.Me.ID))).WithPosition(result.Receipt), err
}

func (a API) revokeInvitation(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return noContent(a.Commands.Accounts.RevokeInvitation(r.Context(), r.Command(), actedFor(r), r.Var("invitationId")))
}

func (a API) closeOrganisation(r *rest.Request) (*rest.Response[rest.NoJSON], error) {
	return noContent(a.Commands.Accounts.Close(r.Context(), r.Command(), actedFor(r)))
}
