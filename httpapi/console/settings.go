package console

import (
	"cmp"
	"slices"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/httpapi/internal/hosted"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/tenantsettings"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) editSettings(r *rest.Request) (dialog, error) {
	t, err := a.Queries.Tenants.Get(r.Context(), r.Caller, r.Tenant)
	if err != nil {
		return dialog{}, err
	}
	stored, err := views.AsObject(tenantsettings.Show(t))
	return dialog{
		head: top("Settings"), Intro: "Clear a field to restore its default. Changes reach every instance within a second.",
		Sections: settingsSections(a.callbacks(r, t.Settings.Trust)), Button: "Save changes", stored: stored, Actions: statusActions(r),
		save: func(body []byte) (rest.Reply, error) {
			patch, err := input.Read(body, func(f *input.Fields) tenant.SettingsPatch {
				return tenantsettings.Read(f, a.Commands, r)
			})
			if err == nil {
				_, _, err = a.Commands.Tenants.Configure(r.Context(), r.Command(), patch)
			}
			return done(href(r, "settings"), "saved", err)
		},
	}, err
}

// callbacks returns the addresses to register at a tenant's issuers.
func (a API) callbacks(r *rest.Request, trust tenant.Trust) (all []copyable) {
	add := func(label, host string) { all = append(all, copyable{label, a.issuer(r) + hosted.CallbackPath(host)}) }
	for _, issuer := range trust.Buttons() {
		add("Callback to register at "+issuer.Name, issuer.Host())
	}
	add("Callback for a new button, with the host name of its issuer", "HOST")
	return all
}

func settingsSections(callbacks []copyable) []section {
	var sections []section
	for _, group := range tenant.Sections {
		var fields []field
		for _, setting := range tenant.AllSettings {
			_, hasOwnPage := setting.(tenant.TextsSetting)
			if setting.Describe().Section == group && !hasOwnPage {
				fields = append(fields, settingField(setting))
			}
		}
		slices.SortStableFunc(fields, func(a, b field) int { return cmp.Compare(layoutOrder[a.Kind], layoutOrder[b.Kind]) })
		s := section{Title: group.Title, Text: group.Note, Fields: fields}
		if group == tenant.SectionOutsideSignIn {
			s.Addresses = callbacks
		}
		sections = append(sections, s)
	}
	return sections
}

// layoutOrder keeps a section's grid free of gaps: one-line inputs come first, then switches, then text areas.
var layoutOrder = map[kind]int{asSwitch: 1, asLines: 2, asDocument: 2}

func settingField(setting tenant.Setting) field {
	info := setting.Describe()
	f := field{Name: info.Name, Label: info.Label, Hint: info.Description(), Placeholder: info.Example}
	switch setting.(type) {
	case tenant.Value[string]:
		f.Wide = info.Example != ""
	case tenant.Value[[]string]:
		f.Kind = asLines
		f.Hint += " One to a line."
	case tenant.Switch:
		f.Kind, f.Hint = asSwitch, info.Hint // The label is a sentence, which the help would repeat.
	case tenant.Number, tenant.Lifetime, tenant.RateLimit:
		f.Kind = asNumber
	default:
		f.Kind = asDocument
	}
	return f
}
