package account

import (
	"cmp"
	"slices"
	"strings"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/page"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (p pages) profileSection(access signin.OwnAccess) page.Section {
	profile, info := p.me.Profile, p.me.Profile.Info()
	name := cmp.Or(profile.DisplayName, strings.TrimSpace(info.FirstName+" "+info.LastName))
	facts := slices.DeleteFunc([]string{name, p.login(), profile.PhoneNumber}, func(s string) bool { return s == "" })
	s := page.Section{
		ID: "profile", Title: "account.profile.title", Links: []page.Link{p.link(profilePath, "account.profile.edit")},
	}
	if len(facts) > 0 {
		s.Items = []page.Item{{Name: facts[0], Details: facts[1:]}}
	}
	if access.SelfService {
		s.Links = append(s.Links, p.link(emailPath, "account.email.title"))
	}
	s.Links = append(s.Links, p.link(preferencesPath, "account.preferences.edit"))
	return s
}

func (p pages) profileForm() page.Page {
	profile, info := p.me.Profile, p.me.Profile.Info()
	fields := []page.Field{
		{Name: "first_name", Label: "account.profile.first-name", Value: info.FirstName, Autocomplete: "given-name"},
		{Name: "last_name", Label: "account.profile.last-name", Value: info.LastName, Autocomplete: "family-name"},
		{Name: "display_name", Label: "account.profile.display-name", Value: profile.DisplayName, Autocomplete: "name"},
		{Name: "phone", Label: "account.profile.phone", Value: profile.PhoneNumber, Type: "tel", Autocomplete: "tel"},
	}
	for i := range fields {
		fields[i].Optional = true
	}
	return p.formPage("account.profile.title", p.form("account.save", fields...))
}

func showProfile(v visit) (rest.Reply, error) { return v.Show(v.profileForm()) }

func (a API) saveProfile(v visit) (rest.Reply, error) {
	e := v.editor(v.profileForm())
	patch := user.ProfilePatch{
		DisplayName: edited(e, "display_name", user.ParseDisplayName, "account.bad-text"),
		PhoneNumber: edited(e, "phone", user.ParsePhoneNumber, "account.profile.bad-phone"),
	}
	names := user.PersonalInfoPatch{
		FirstName: edited(e, "first_name", user.ParseName, "account.bad-text"),
		LastName:  edited(e, "last_name", user.ParseName, "account.bad-text"),
	}
	if names != (user.PersonalInfoPatch{}) {
		patch.PersonalInfo = domain.Set(names)
	}
	return a.save(v, e, user.Patch{Profile: patch})
}

func (a API) save(v visit, e *editor, patch user.Patch) (rest.Reply, error) {
	if e.refused() {
		return v.Show(e.page)
	}
	_, err := a.Commands.Users.Patch(v.Context(), v.Command(), command.UserRef{ID: v.me.ID}, patch)
	return v.conclude(e.page, err, saved)
}
