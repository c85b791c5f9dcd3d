package web

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

func (a API) getPreferences(r *rest.Request) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, struct {
		Preferences views.Preferences `json:"preferences"`
	}{views.NewPreferences(r.Me.Preferences)}).Tagged(r.Me.Revision), nil
}

func (a API) updatePreferences(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, input.Preferences)
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.Users.UpdatePreferences(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	return rest.JSON(http.StatusOK, struct {
		success
		Preferences views.Preferences `json:"preferences"`
	}{success{true}, views.NewPreferences(result.User.Preferences)}).Changed(result), err
}

func (a API) setOnboarding(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, func(f *input.Fields) user.Patch {
		f.Require("completed")
		return user.Patch{Onboarded: input.Bool(f, "completed")}
	})
	if err != nil {
		return rest.Reply{}, err
	}
	result, err := a.Commands.Users.Patch(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	return rest.JSON(http.StatusOK, success{true}).Changed(result), err
}

func (a API) status(r *rest.Request) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, struct {
		Verified  bool `json:"verified"`
		Onboarded bool `json:"onboarded"`
	}{r.Me.EmailVerified, r.Me.Onboarded}), nil
}
