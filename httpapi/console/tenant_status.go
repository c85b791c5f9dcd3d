package console

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// statusActions leads to the changes of status that the caller can make to the request's tenant.
func statusActions(r *rest.Request) []link {
	if !may(r, domain.ManageInstallation) || r.TenantStatus.IsDeleted() {
		return nil
	}
	actions := []link{{Label: "Suspend tenant", Href: href(r, "suspend")}}
	if r.TenantStatus == tenant.StatusSuspended {
		actions[0] = link{Label: "Resume tenant", Href: href(r, "resume")}
	}
	if r.Tenant != tenant.DefaultID {
		actions = append(actions, link{Label: "Delete tenant", Href: href(r, "delete")})
	}
	return actions
}

func (a API) suspendTenant(r *rest.Request) (dialog, error) {
	list := r.BasePath + tenantsPath
	return dialog{
		head: top("Tenants").below(list, "Suspend this tenant?"), Button: "Suspend tenant", Danger: true, Back: list,
		Intro: "Nobody can sign in to " + r.Tenant + ", its sessions and keys stop working, and its webhooks and mail " +
			"wait. You can still look, export and erase. Resuming brings everything back.",
		save: func([]byte) (rest.Reply, error) {
			_, _, err := a.Commands.Tenants.SetSuspended(r.Context(), r.Command(), true, nil)
			return done(list, "tenant-suspended", err)
		},
	}, nil
}

func (a API) resumeTenant(r *rest.Request) (dialog, error) {
	list := r.BasePath + tenantsPath
	return dialog{
		head: top("Tenants").below(list, "Resume this tenant?"), Button: "Resume tenant", Back: list,
		Intro: "The sessions and keys of " + r.Tenant + " work again, and its webhooks get the events that they missed.",
		save: func([]byte) (rest.Reply, error) {
			_, _, err := a.Commands.Tenants.SetSuspended(r.Context(), r.Command(), false, nil)
			return done(list, "tenant-resumed", err)
		},
	}, nil
}

func (a API) deleteTenant(r *rest.Request) (dialog, error) {
	list := r.BasePath + tenantsPath
	return dialog{
		head: top("Tenants").below(list, "Delete this tenant?"), Button: "Delete tenant", Danger: true, Back: list,
		Intro: "All users and organisations of " + r.Tenant + " are erased, with its apps, webhooks, keys and files. " +
			"This cannot be undone, and the id can never be used again. Export first what you want to keep.",
		Sections: fields(field{Name: "confirm", Label: "Type the client ID to confirm", Required: true, Wide: true}),
		save: func(body []byte) (rest.Reply, error) {
			confirm, err := input.Read(body, input.Only("confirm", input.NotBlank))
			if err == nil {
				_, err = a.Commands.Tenants.Delete(r.Context(), r.Command(), confirm)
			}
			return done(list, "tenant-deleting", err)
		},
	}, nil
}
