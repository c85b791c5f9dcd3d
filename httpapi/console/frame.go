package console

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// tenantCookie keeps the admin's last tenant in the menu on pages that belong to none. It grants nothing.
const tenantCookie = "console_tenant"

// head says which page this is.
type head struct {
	// Section is the label of its entry in the menu.
	Section string
	Title   string
	// Crumbs lead to the pages above it.
	Crumbs []link
	// Zone names the time zone of its dates, unless that is UTC.
	Zone string
}

func top(section string) head { return head{Section: section, Title: section} }

// below returns the head of a page under this one, which is at a path.
func (h head) below(at, title string) head {
	return head{Section: h.Section, Title: title, Crumbs: append(slices.Clip(h.Crumbs), link{Label: h.Title, Href: at})}
}

type link struct {
	Label, Href, Icon string
	Current           bool
}

type menuGroup struct {
	Label string
	Links []link
}

// abilities lets a template hide what the key may not do.
type abilities struct {
	Read, Write, Audit, Admin, ReleaseHolds bool
	// Server covers what belongs to no tenant, and Switch the list of tenants.
	Server, Switch bool
}

// frame is what surrounds a page. It has no Menu for someone who is not signed in.
type frame struct {
	head
	// Root is the path of the public URL, which starts every link.
	Root string
	// InTenant says that the page belongs to Tenant, and does not just keep it in the menu.
	InTenant bool
	// Base is the path of the tenant's overview.
	Tenant, Base string
	// Status is that of the tenant that the page belongs to.
	Status tenant.Status
	Menu   []menuGroup
	Can    abilities
	Scope  domain.Scope
	// Operator is nil for a key. Account is the path of their account page.
	Operator *domain.Operator
	Account  string
	Notice   string
	// Answered says that the page is the outcome of a form, so that the browser need not keep what was typed.
	Answered bool
}

func newFrame(r *rest.Request, h head) frame {
	if r.Caller.Kind == "" {
		return frame{head: h, Root: r.BasePath}
	}
	tenantID := cmp.Or(r.Tenant, menuTenant(r))
	can := func(action domain.Action) bool { return r.Caller.Authorize(action, tenantID) == nil }
	f := frame{
		head:     h,
		Root:     r.BasePath,
		InTenant: r.Tenant != "",
		Status:   r.TenantStatus,
		Tenant:   tenantID,
		Operator: r.Caller.Operator,
		Account:  operatorPage(r, hosted.AccountPath),
		Scope:    r.Caller.Scope,
		Can: abilities{
			Read:   can(domain.ReadUsers),
			Write:  can(domain.WriteUsers),
			Audit:  can(domain.ReadHistory),
			Admin:  can(domain.ManageTenants),
			Server: can(domain.ManageInstallation),
			Switch: can(domain.ManageTenants) || r.Caller.Operator != nil,

			ReleaseHolds: can(domain.ReleaseHolds),
		},
	}
	if f.Base = tenantHref(r, f.Tenant); r.Method == http.MethodGet {
		f.Notice = notices[notice(r.URL.Query().Get("done"))]
	}
	f.Answered = f.Notice != "" || r.Method == http.MethodPost
	for _, entry := range []struct {
		group, label, to, icon string
		shown                  bool
	}{
		{"", "Overview", f.Base, "chart", true},
		{"", "Users", f.Base + "/users", "user", f.Can.Read},
		{"", "Explore", f.Base + "/explore", "search", f.Can.Read},
		{"", "Organisations", f.Base + "/accounts", "building", f.Can.Read},
		{"History", "Events", f.Base + "/events", "pulse", f.Can.Audit},
		{"History", "Access log", f.Base + "/access-log", "clock", f.Can.Audit},
		{"History", "Audit", f.Base + "/audit", "shield", f.Can.Audit},
		{"Configure", "Apps", f.Base + "/apps", "window", f.Can.Admin},
		{"Configure", "Webhooks", f.Base + "/webhooks", "send", can(domain.ManageWebhooks)},
		{"Configure", "Keys", f.Base + "/keys", "key", f.Can.Admin},
		{"Configure", previewsSection, f.Base + "/previews", "mail", f.Can.Admin},
		{"Configure", "Settings", f.Base + "/settings", "sliders", f.Can.Admin},
		{"Server", "Tenants", f.Root + tenantsPath, "grid", f.Can.Switch},
		{"Server", "Operators", f.Root + operatorsPath, "user", f.Can.Server},
		{"Server", serverLogSection, f.Root + serverLogPath, "clock", f.Can.Server},
		{"Server", "Projections", f.Root + projectionsPath, "layers", f.Can.Server},
		{"Server", "Mailbox", f.Root + mailPath, "mail", f.Can.Server},
		{"Server", "API reference", f.Root + referencePath, "book", true},
	} {
		if !entry.shown {
			continue
		}
		if len(f.Menu) == 0 || f.Menu[len(f.Menu)-1].Label != entry.group {
			f.Menu = append(f.Menu, menuGroup{Label: entry.group})
		}
		group := &f.Menu[len(f.Menu)-1]
		group.Links = append(group.Links, link{
			Label:   entry.label,
			Href:    entry.to,
			Icon:    entry.icon,
			Current: entry.label == h.Section,
		})
	}
	return f
}

// firstTenant is where the console opens.
func firstTenant(r *rest.Request) string {
	if o := r.Caller.Operator; o != nil && !o.Reaches(tenant.DefaultID) {
		return o.Tenants[0]
	}
	return tenant.DefaultID
}

// menuTenant is the tenant that the menu leads to from a page that belongs to none.
func menuTenant(r *rest.Request) string {
	last := rememberedTenant(r)
	if o := r.Caller.Operator; o != nil && !o.Reaches(last) {
		return firstTenant(r)
	}
	return last
}

func rememberedTenant(r *rest.Request) string {
	if cookie, err := r.Cookie(tenantCookie); err == nil && tenant.ValidID(cookie.Value) {
		return cookie.Value
	}
	return tenant.DefaultID
}

// notice names what a page says after a write. Only the name travels in the address, so no link can put words on a page.
type notice string

var notices = map[notice]string{
	"saved":               "Your changes are saved.",
	"user-created":        "The user is created.",
	"user-invited":        "The user is created, and their invitation is on its way.",
	"user-restored":       "The user is restored.",
	"hold-placed":         "The hold is placed.",
	"hold-released":       "The hold is released.",
	"factors-reset":       "The second factors are removed, and the user is signed out.",
	"user-signed-out":     "The user is signed out everywhere.",
	"blocked":             "The user is blocked, and signed out everywhere.",
	"unblocked":           "The user can sign in again.",
	"status-restored":     "The user has their earlier status again. It is not active, so they still cannot sign in.",
	"deleted":             "The user is deleted. Their history is kept.",
	"erased":              "The user is erased.",
	"account-opened":      "The organisation is created.",
	"account-closed":      "The organisation is closed, and its data erased.",
	"member-invited":      "The invitation is sent.",
	"invitation-revoked":  "The invitation is revoked.",
	"granted":             "Access is granted.",
	"revoked":             "Access is revoked.",
	"operator-added":      "The operator is added, and their link is on its way. With no SMTP server, it is in the mailbox.",
	"operator-removed":    "The operator is removed.",
	"keys-replaced":       "The signing keys are revoked, and new ones sign.",
	"key-revoked":         "The key is revoked.",
	"tenant-suspended":    "The tenant is suspended.",
	"tenant-resumed":      "The tenant is resumed.",
	"tenant-deleting":     "The tenant is shut out, and its deletion has started.",
	"app-created":         "The app is created.",
	"app-removed":         "The app is removed.",
	"old-secrets-revoked": "The old secrets are revoked.",
	"webhook-deleted":     "The webhook is deleted.",
	"redelivering":        "The event will be sent again.",
	"redelivering-all":    "All failed deliveries will be sent again.",
	"none-failed":         "No delivery has failed, so none is sent again.",
	"rebuild":             "The rebuild was started.",
	"check":               "The check was started.",
	"cancel":              "It is cancelled.",
	"cleared":             "The failure is cleared. The read model is as it was before.",
	"already-finished":    "It had already finished, so nothing was cancelled.",
}
