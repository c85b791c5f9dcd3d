package input

import (
	"errors"
	"unicode/utf8"

	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

const shortestPassword = 6

// NewUser reads a user whom a partner creates.
func NewUser(f *Fields) users.NewUser {
	f.Require("email", "firstName", "lastName")
	if !f.Has("passwordHash") {
		f.Require("password")
	} else if f.Has("password") {
		f.Refuse("passwordHash", "cannot be given together with password")
	}
	return users.NewUser{
		Email:        Text(f, "email", user.ParseEmail).Value(),
		Password:     Text(f, "password", Password(shortestPassword)).Value(),
		PasswordHash: Text(f, "passwordHash", password.ParseHash).Value(),
		PersonalInfo: readPersonalInfo(f, parseNewFirstName).Apply(user.PersonalInfo{}),
		Attributes:   Freeform(f, "attributes").Value(),
	}
}

func parseNewFirstName(s string) (string, error) {
	name, err := user.ParseName(s)
	if err == nil && utf8.RuneCountInString(name) < 2 {
		return "", errors.New("must be at least 2 characters")
	}
	return name, err
}

// UserPatch reads a partner's change to a user.
func UserPatch(f *Fields) user.Patch {
	return user.Patch{
		Email: Text(f, "email", user.ParseEmail),
		Profile: user.ProfilePatch{
			DisplayName: Text(f, "displayName", user.ParseDisplayName),
			PhotoURL:    Text(f, "photoURL", user.ParsePhotoURL),
			PhoneNumber: Text(f, "phoneNumber", user.ParsePhoneNumber),
			Locale:      Text(f, "locale", user.ParseLocale),
			PersonalInfo: Object(f, "personalInfo", func(f *Fields) user.PersonalInfoPatch {
				return readPersonalInfo(f, user.ParseName)
			}),
		},
		Memberships: user.MembershipsPatch{
			Player:     Object(f, "player", readMembership),
			CMS:        Object(f, "cms", readMembership),
			SilverCare: Object(f, "silverCare", readMembership),
		},
		Settings:   Object(f, "settings", readSettings),
		Attributes: Freeform(f, "attributes"),
	}
}

func readPersonalInfo(f *Fields, parseFirstName func(string) (string, error)) user.PersonalInfoPatch {
	return user.PersonalInfoPatch{
		FirstName:     Text(f, "firstName", parseFirstName),
		LastName:      Text(f, "lastName", user.ParseName),
		Gender:        Text(f, "gender", user.ParseGender),
		BirthDate:     Text(f, "birthDate", user.ParseDate),
		Height:        Number(f, "height", user.ParseMeasure),
		Weight:        Number(f, "weight", user.ParseMeasure),
		ActivityLevel: Text(f, "activityLevel", user.ParseActivityLevel),
		FitnessLevel:  Text(f, "fitnessLevel", user.ParseFitnessLevel),
	}
}

func readMembership(f *Fields) user.MembershipPatch {
	return user.MembershipPatch{
		Status: Text(f, "status", user.ParseStanding),
		Role:   Text(f, "role", user.ParseStanding),
	}
}

func readSettings(f *Fields) user.SettingsPatch {
	return user.SettingsPatch{
		Lessons: Object(f, "lessons", func(f *Fields) user.LessonSettingsPatch {
			return user.LessonSettingsPatch{
				Bookmarks:    Texts(f, "bookmarkedLessonIds", user.ParseBookmarks),
				SkipWarmUp:   Bool(f, "skipWarmUp"),
				SkipCoolDown: Bool(f, "skipCoolDown"),
			}
		}),
		Challenge: Object(f, "challenge", func(f *Fields) user.ChallengeSettingsPatch {
			return user.ChallengeSettingsPatch{Bookmarks: Texts(f, "bookmarkedChallengeIds", user.ParseBookmarks)}
		}),
	}
}
