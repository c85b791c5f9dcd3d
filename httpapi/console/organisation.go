package console

import (
	"cmp"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readmodel/views"
)

var errNoInvitation = domain.Errorf(domain.CodeNotFound, "this invitation was accepted or revoked, or has expired")

// existingOrganisation is existingAccount for a shared one.
func (a API) existingOrganisation(r *rest.Request) (accounts.Account, subject, head, error) {
	found, s, h, err := a.existingAccount(r)
	if err == nil && !s.Shared {
		err = account.ErrNotShared
	}
	return found, s, h, err
}

func (a API) renameOrganisation(r *rest.Request) (dialog, error) {
	found, s, h, err := a.existingOrganisation(r)
	return dialog{
		head: h.below(s.Href, "Rename"), Button: "Save changes", Back: s.Href,
		Sections: fields(field{Name: "name", Label: "Name", Required: true, Wide: true}),
		stored:   freeform.Object{"name": found.Details.Name},
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, input.AccountDetails)
			if err == nil {
				_, err = a.Commands.Accounts.Describe(r.Context(), r.Command(), s.ID, patch)
			}
			return done(s.Href, "saved", err)
		},
	}, err
}

func (a API) invite(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingOrganisation(r)
	return dialog{
		head: h.below(s.Href, "Invite by email"), Button: "Send invitation", Back: s.Href,
		Sections: fields(
			field{Name: "email", Label: "Email", Hint: "The link works once, for seven days.", Required: true},
			roleField(),
		),
		save: func(body []byte) (rest.Reply, error) {
			n, err := input.Read(body, input.ReadInvitation)
			if err == nil {
				_, err = a.Commands.Accounts.Invite(r.Context(), r.Command(), s.ID, n.Email, n.Role)
			}
			return done(s.Href, "member-invited", err)
		},
	}, err
}

func (a API) revokeInvitation(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingOrganisation(r)
	if err != nil {
		return dialog{}, err
	}
	open, err := a.Queries.Accounts.ListInvitations(r.Context(), r.Caller, r.Tenant, s.ID)
	i := slices.IndexFunc(open, func(invitation views.Invitation) bool { return invitation.ID == r.Var("invitationId") })
	if i < 0 {
		return dialog{}, cmp.Or(err, errNoInvitation)
	}
	return dialog{
		head: h.below(s.Href, "Revoke this invitation?"), Button: "Revoke invitation", Danger: true, Back: s.Href,
		Intro: "The link that was sent to " + string(open[i].Email) + " will stop working.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Accounts.RevokeInvitation(r.Context(), r.Command(), s.ID, open[i].ID)
			return done(s.Href, "invitation-revoked", err)
		},
	}, nil
}

func (a API) closeOrganisation(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingOrganisation(r)
	return dialog{
		head: h.below(s.Href, "Close this organisation?"), Button: "Close for good", Danger: true, Back: s.Href,
		Intro: "All access to " + s.Name + " will end, with its API keys and invitations, and its data will be " +
			"destroyed, in the log too. Its members stay users. Only the outline of its history stays. Nobody can undo this.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Accounts.Close(r.Context(), r.Command(), s.ID)
			return done(href(r, "accounts"), "account-closed", err)
		},
	}, err
}
