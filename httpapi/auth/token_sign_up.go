package auth

import (
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/timezone"
)

type tokenSignUp struct {
	idToken string
	details user.Patch
}

func readTokenSignUp(f *input.Fields) (request tokenSignUp) {
	defer f.IgnoreRest()
	request.idToken = input.Required(f, "firebase_id_token", input.NotBlank)
	request.details = input.Object(f, "profile_data", readProfileData).Value()
	request.details.Username = input.Text(f, "username", user.ParseUsername,
		schema.Pattern(`^[A-Za-z0-9_]{3,30}$`), schema.Doc("Made from the email if absent."))
	return request
}

func (a API) signUp(r *rest.Request, request tokenSignUp) (*rest.Response[signedInReply], error) {
	isNew, err := a.Auth.ByToken(r, request.idToken, &request.details)
	if err != nil {
		return nil, err
	}
	result, err := a.Commands.SignIn.ReturnToSignUp(r.Context(), r.Command(), r.Me.Session, request.details)
	result.IsNew = isNew
	return signedIn(result, err)
}

func readProfileData(f *input.Fields) user.Patch {
	defer f.IgnoreRest()
	patch := user.Patch{
		Profile: user.ProfilePatch{DisplayName: input.Text(f, "display_name", user.ParseDisplayName)},
		About: user.AboutPatch{
			MembershipRole: input.Text(f, "membership_role", user.ParseMembershipRole),
			Platform:       input.Text(f, "platform", user.ParseTag),
		},
		Preferences: splitPreferences(input.Freeform(f, "preferences").Value()),
	}
	patch.Preferences.Notifications = input.Freeform(f, "notification_settings")
	if f.Has("first_name") || f.Has("last_name") {
		patch.Profile.PersonalInfo = domain.Set(user.PersonalInfoPatch{
			FirstName: input.Text(f, "first_name", user.ParseName), LastName: input.Text(f, "last_name", user.ParseName),
		})
	}
	return patch
}

// splitPreferences takes out the language and the time zone that every surface shares. What does not read as one
// stays the app's own.
func splitPreferences(all freeform.Object) (patch user.PreferencesPatch) {
	var taken []string
	take := func(name string, parse func(string) (string, error)) (change domain.Change[string]) {
		if text, ok := all[name].(string); ok {
			if value, err := parse(text); err == nil {
				change, taken = domain.Set(value), append(taken, name)
			}
		}
		return change
	}
	patch.Language, patch.Timezone = take("language", user.ParseLanguage), take("timezone", timezone.Parse)
	patch.Other = domain.Set(all.With(nil, taken))
	return patch
}
