package account

import (
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readapi/accounts"
)

var roles = map[domain.Role]locale.Key{
	domain.RoleOwner:  "account.organisations.owner",
	domain.RoleAdmin:  "account.organisations.admin",
	domain.RoleMember: "account.organisations.member",
}

func (a API) organisations(v visit) ([]accounts.Membership, error) {
	return a.Queries.Accounts.ListOrganisations(v.Context(), v.Caller, v.Tenant, v.me.ID)
}

func (p pages) organisationsSection(all []accounts.Membership) page.Section {
	s := page.Section{ID: "organisations", Title: "account.organisations.title"}
	if len(all) == 0 {
		s.Text = text("account.organisations.none")
	}
	for _, m := range all {
		item := organisationItem(m)
		if m.Via == "" {
			item.Links = []page.Link{p.link(withParam(leavePath, idParam, m.Account), "account.organisations.leave")}
		} else {
			item.Text = append(item.Text, "account.organisations.via")
		}
		s.Items = append(s.Items, item)
	}
	return s
}

func organisationItem(m accounts.Membership) page.Item {
	item := page.Item{Name: m.Name, Text: text(roles[m.Role])}
	if m.Name == "" {
		item.Label = "account.organisations.unnamed"
	}
	return item
}

func (p pages) leaveForm(m accounts.Membership) page.Page {
	return p.confirmation("account.organisations.leave-title", "account.organisations.leave-text",
		"account.organisations.leave", organisationItem(m))
}

// withNamedOrganisation serves the organisation that the query names, if the user still has a grant on it.
func (a API) withNamedOrganisation(v visit, serve func(accounts.Membership) (rest.Reply, error)) (rest.Reply, error) {
	all, err := a.organisations(v)
	if err != nil {
		return rest.Reply{}, err
	}
	id := v.URL.Query().Get(idParam)
	i := slices.IndexFunc(all, func(m accounts.Membership) bool { return m.Account == id && m.Via == "" })
	if i < 0 {
		return v.redirect(overviewPath)
	}
	return serve(all[i])
}

func (a API) showLeave(v visit) (rest.Reply, error) {
	return a.withNamedOrganisation(v, func(m accounts.Membership) (rest.Reply, error) { return v.Show(v.leaveForm(m)) })
}

func (a API) leave(v visit) (rest.Reply, error) {
	return a.withNamedOrganisation(v, func(m accounts.Membership) (rest.Reply, error) {
		role, err := a.Queries.Accounts.RoleOn(v.Context(), v.Tenant, v.me.ID, m.Account)
		if err == nil {
			req := v.Command()
			req.Caller.Acting = domain.Acting{Account: m.Account, Role: role}
			_, err = a.Commands.Accounts.RevokeAccess(v.Context(), req, m.Account, v.me.ID)
		}
		return v.conclude(v.leaveForm(m), err, left)
	})
}
