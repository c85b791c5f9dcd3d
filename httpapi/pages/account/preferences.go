package account

import (
	"cmp"
	"slices"
	"strconv"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"github.com/rollbook/rollbook/domain/locale"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/timezone"
)

func (p pages) preferencesForm() page.Page {
	chosen := p.me.Preferences
	return p.formPage("account.preferences.title", p.form("account.save",
		page.Field{Name: "language", Label: "account.preferences.language", Value: chosen.Language, Options: p.languages()},
		page.Field{
			Name: "timezone", Label: "account.preferences.timezone", Hint: "account.preferences.timezone.hint",
			Value: chosen.Timezone, Optional: true,
		},
		page.Field{
			Name: "contact", Label: "account.preferences.contact", Value: string(chosen.InEffect().CommunicationMethod),
			Options: []page.Option{
				{Value: "email", Label: "field.email"},
				{Value: "sms", Label: "account.preferences.sms"},
				{Value: "push", Label: "account.preferences.push"},
			},
		},
		page.Field{
			Name: "notifications", Label: "account.preferences.notifications", Value: strconv.FormatBool(!chosen.NotificationsOff),
			Options: []page.Option{
				{Value: "true", Label: "account.preferences.on"},
				{Value: "false", Label: "account.preferences.off"},
			},
		},
	))
}

// languages offers those that the tenant has texts in, and any other that the user chose in an app.
func (p pages) languages() []page.Option {
	var codes []string
	for _, tag := range append(locale.Languages(p.settings.Locale("").Own), p.me.Preferences.Language) {
		base, _, _ := language.Make(tag).Raw()
		if code, err := user.ParseLanguage(base.String()); err == nil {
			codes = append(codes, code)
		}
	}
	slices.Sort(codes)
	options := []page.Option{{Label: "account.preferences.automatic"}}
	for _, code := range slices.Compact(codes) {
		options = append(options, page.Option{Value: code, Name: cmp.Or(display.Self.Name(language.Make(code)), code)})
	}
	return options
}

func showPreferences(v visit) (rest.Reply, error) { return v.Show(v.preferencesForm()) }

func (a API) savePreferences(v visit) (rest.Reply, error) {
	e := v.editor(v.preferencesForm())
	patch := user.PreferencesPatch{
		Language:             edited(e, "language", input.OrBlank(user.ParseLanguage), "account.bad-choice"),
		Timezone:             edited(e, "timezone", timezone.Parse, "account.preferences.bad-timezone"),
		CommunicationMethod:  edited(e, "contact", user.ParseCommunicationMethod, "account.bad-choice"),
		NotificationsEnabled: edited(e, "notifications", strconv.ParseBool, "account.bad-choice"),
	}
	return a.save(v, e, user.Patch{Preferences: patch})
}
