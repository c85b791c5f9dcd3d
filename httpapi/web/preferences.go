package web

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/timezone"
)

type preferences struct {
	CommunicationMethod  user.CommunicationMethod `json:"communicationMethod"`
	Language             string                   `json:"language"`
	Timezone             string                   `json:"timezone,omitzero"`
	NotificationsEnabled bool                     `json:"notificationsEnabled"`
	Theme                string                   `json:"theme,omitzero"`
}

func newPreferences(u user.User) preferences {
	p := u.Preferences.InEffect()
	return preferences{
		CommunicationMethod: p.CommunicationMethod, Language: p.Language, Timezone: p.Timezone,
		NotificationsEnabled: !p.NotificationsOff, Theme: p.Theme,
	}
}

func (a API) getPreferences(r *rest.Request) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, struct {
		Preferences preferences `json:"preferences"`
	}{newPreferences(r.Me.User)}).Tagged(r.Me.Revision), nil
}

func (a API) updatePreferences(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, func(f *input.Fields) user.PreferencesPatch {
		return user.PreferencesPatch{
			CommunicationMethod:  input.Text(f, "communicationMethod", user.ParseCommunicationMethod),
			Language:             input.Text(f, "language", user.ParseLanguage),
			Timezone:             input.Text(f, "timezone", timezone.Parse),
			NotificationsEnabled: input.Bool(f, "notificationsEnabled"),
			Theme:                input.Text(f, "theme", user.ParseTag),
		}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.UpdatePreferences(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	return rest.JSON(http.StatusOK, struct {
		success
		Preferences preferences `json:"preferences"`
	}{success{true}, newPreferences(result.User)}).Changed(result), err
}

func (a API) setOnboarding(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, func(f *input.Fields) user.Patch {
		f.Require("completed")
		return user.Patch{Onboarded: input.Bool(f, "completed")}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.PatchUser(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	return rest.JSON(http.StatusOK, success{true}).Changed(result), err
}

func (a API) status(r *rest.Request) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, struct {
		Verified  bool `json:"verified"`
		Onboarded bool `json:"onboarded"`
	}{r.Me.EmailVerified, r.Me.Onboarded}), nil
}
