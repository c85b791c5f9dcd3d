package partner

import (
	"net/http"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/input"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

func (a API) patchUser(r *rest.Request) (rest.Reply, error) {
	patch, err := input.Read(r.Content, readPatch)
	if err != nil {
		return rest.Reply{}, err
	}
	return changed(a.Commands.PatchUser(r.Context(), r.Command(), r.UserRef(r.Var("userId")), patch))
}

func (a API) replaceAttributes(r *rest.Request) (rest.Reply, error) {
	attributes, err := input.Parse(r.Content)
	if err != nil {
		return rest.Reply{}, err
	}
	return changed(a.Commands.ReplaceAttributes(r.Context(), r.Command(), r.UserRef(r.Var("userId")), attributes))
}

func changed(result commands.UserReceipt, err error) (rest.Reply, error) {
	return rest.JSON(http.StatusOK, success{true}).Changed(result), err
}

func readPatch(f *input.Fields) user.Patch {
	return user.Patch{
		Email: input.Text(f, "email", user.ParseEmail),
		Profile: user.ProfilePatch{
			DisplayName: input.Text(f, "displayName", user.ParseDisplayName),
			PhotoURL:    input.Text(f, "photoURL", user.ParsePhotoURL),
			PhoneNumber: input.Text(f, "phoneNumber", user.ParsePhoneNumber),
			Locale:      input.Text(f, "locale", user.ParseLocale),
			PersonalInfo: input.Object(f, "personalInfo", func(f *input.Fields) user.PersonalInfoPatch {
				return readPersonalInfo(f, user.ParseName)
			}),
		},
		Memberships: user.MembershipsPatch{
			Player:     input.Object(f, "player", readMembership),
			CMS:        input.Object(f, "cms", readMembership),
			SilverCare: input.Object(f, "silverCare", readMembership),
		},
		Settings:   input.Object(f, "settings", readSettings),
		Attributes: input.Freeform(f, "attributes"),
	}
}

func readPersonalInfo(f *input.Fields, parseFirstName func(string) (string, error)) user.PersonalInfoPatch {
	return user.PersonalInfoPatch{
		FirstName:     input.Text(f, "firstName", parseFirstName),
		LastName:      input.Text(f, "lastName", user.ParseName),
		Gender:        input.Text(f, "gender", user.ParseGender),
		BirthDate:     input.Text(f, "birthDate", user.ParseDate),
		Height:        input.Number(f, "height", user.ParseMeasure),
		Weight:        input.Number(f, "weight", user.ParseMeasure),
		ActivityLevel: input.Text(f, "activityLevel", user.ParseActivityLevel),
		FitnessLevel:  input.Text(f, "fitnessLevel", user.ParseFitnessLevel),
	}
}

func readMembership(f *input.Fields) user.MembershipPatch {
	return user.MembershipPatch{
		Status: input.Text(f, "status", user.ParseStanding),
		Role:   input.Text(f, "role", user.ParseStanding),
	}
}

func readSettings(f *input.Fields) user.SettingsPatch {
	return user.SettingsPatch{
		Lessons: input.Object(f, "lessons", func(f *input.Fields) user.LessonSettingsPatch {
			return user.LessonSettingsPatch{
				Bookmarks:    input.Texts(f, "bookmarkedLessonIds", user.ParseBookmarks),
				SkipWarmUp:   input.Bool(f, "skipWarmUp"),
				SkipCoolDown: input.Bool(f, "skipCoolDown"),
			}
		}),
		Challenge: input.Object(f, "challenge", func(f *input.Fields) user.ChallengeSettingsPatch {
			return user.ChallengeSettingsPatch{Bookmarks: input.Texts(f, "bookmarkedChallengeIds", user.ParseBookmarks)}
		}),
	}
}
