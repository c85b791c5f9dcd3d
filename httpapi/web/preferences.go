package web

import (
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/readmodel/views"
)

type preferencesReply struct {
	Preferences views.Preferences `json:"preferences"`
}

func (a API) getPreferences(r *rest.Request) (*rest.Response[preferencesReply], error) {
	return rest.Respond(preferencesReply{views.NewPreferences(r.Me.Preferences)}).WithETag(r.Me.Revision), nil
}

type preferencesChanged struct {
	rest.Success
	Preferences views.Preferences `json:"preferences"`
}

func (a API) updatePreferences(
	r *rest.Request, patch user.PreferencesPatch,
) (*rest.Response[preferencesChanged], error) {
	result, err := a.Commands.Users.UpdatePreferences(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch)
	reply := preferencesChanged{rest.Succeeded, views.NewPreferences(result.User.Preferences)}
	return rest.Respond(reply).WithChange(result), err
}

func (a API) setOnboarding(r *rest.Request, patch user.Patch) (*rest.Response[rest.Changed], error) {
	return rest.Acknowledge(a.Commands.Users.Patch(r.Context(), r.Command(), r.UserRef(r.Me.ID), patch))
}

func readOnboarding(f *input.Fields) user.Patch {
	f.Require("completed")
	return user.Patch{Onboarded: input.Bool(f, "completed")}
}

type userStatus struct {
	Verified  bool `json:"verified"`
	Onboarded bool `json:"onboarded"`
}

func (a API) status(r *rest.Request) (*rest.Response[userStatus], error) {
	return rest.Respond(userStatus{r.Me.EmailVerified, r.Me.Onboarded}), nil
}
