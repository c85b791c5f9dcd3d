package console

import (
	"cmp"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

var errNoGrant = domain.Errorf(domain.CodeNotFound, "they have no access to this account")

func roleField() field {
	return field{
		Name: "role", Label: "Role", Kind: asChoice, Options: roles, Required: true,
		Hint: "Members read, admins also change content, and owners manage access.",
	}
}

func (a API) grantAccess(r *rest.Request) (dialog, error) {
	_, s, h, err := a.existingAccount(r)
	at := href(r, "accounts", s.ID)
	return dialog{
		head: h.below(at, "Grant access"), Button: "Grant access", Back: at,
		Sections: fields(
			field{
				Name:     "granteeId",
				Label:    "Email or id",
				Hint:     "The email or id of a user, or the id of an organisation.",
				Required: true,
			},
			roleField(),
		),
		save: func(body []byte) (rest.Reply, error) {
			var role domain.Role
			grantee, err := input.Read(body, func(f *input.Fields) string {
				role = input.Required(f, "role", domain.ParseRole)
				return input.Required(f, "granteeId", input.NotBlank)
			})
			if err == nil {
				grantee, err = a.userID(r, "granteeId", grantee)
			}
			if err == nil {
				_, err = a.Commands.Accounts.GrantFirstAccess(r.Context(), r.Command(), s.ID, grantee, role)
			}
			return done(at, "granted", err)
		},
	}, err
}

// grantInPath returns a grant, and the heading of its account.
func (a API) grantInPath(r *rest.Request) (grantRow, head, error) {
	_, _, h, err := a.existingAccount(r)
	if err != nil {
		return grantRow{}, h, err
	}
	grants, err := a.grants(r)
	i := slices.IndexFunc(grants, func(g grantRow) bool { return g.Party.ID == r.Var("granteeId") })
	if i < 0 {
		return grantRow{}, h, cmp.Or(err, errNoGrant)
	}
	return grants[i], h, err
}

func (a API) changeRole(r *rest.Request) (dialog, error) {
	grant, h, err := a.grantInPath(r)
	at := href(r, "accounts", r.Var("accountId"))
	return dialog{
		head:     h.below(at, "Change role"),
		Intro:    "What may " + grant.Party.Name + " do for " + h.Title + "?",
		Button:   "Save changes",
		Back:     at,
		Sections: fields(roleField()), stored: freeform.Object{"role": string(grant.Role)},
		save: func(body []byte) (rest.Reply, error) {
			role, err := input.Read(body, func(f *input.Fields) domain.Role {
				return input.Text(f, "role", domain.ParseRole).Value()
			})
			if err == nil && role != "" {
				_, err = a.Commands.Accounts.GrantAccess(r.Context(), r.Command(), r.Var("accountId"), grant.Party.ID, role)
			}
			return done(at, "saved", err)
		},
	}, err
}

func (a API) revokeAccess(r *rest.Request) (dialog, error) {
	grant, h, err := a.grantInPath(r)
	at := href(r, "accounts", r.Var("accountId"))
	return dialog{
		head: h.below(at, "Revoke this access?"), Button: "Revoke access", Danger: true, Back: at,
		Intro: grant.Party.Name + " will no longer act for " + h.Title +
			", and the API keys that they made for it will stop working.",
		save: func([]byte) (rest.Reply, error) {
			_, err := a.Commands.Accounts.RevokeAccess(r.Context(), r.Command(), r.Var("accountId"), grant.Party.ID)
			return done(at, "revoked", err)
		},
	}, err
}
