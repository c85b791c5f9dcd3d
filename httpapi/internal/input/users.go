package input

import (
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/schema"
	"github.com/rollbook/rollbook/internal/crypto/password"
)

const minPasswordLength = 6

// PartnerPassword parses a password that a partner gives a user.
func PartnerPassword(text string) (user.Password, error) {
	return user.ParsePassword(text, minPasswordLength)
}

// NewUser reads a user whom a partner creates.
func NewUser(f *Fields) users.NewUser {
	f.Describe(schema.Named("NewUser"),
		schema.Field("firstName", schema.MinLength(1),
			schema.Doc("At least 2 characters, or one of Han, kana or Hangul.")))
	f.Require("email", "firstName", "lastName")
	if f.Has("passwordHash") && f.Has("password") {
		f.Refuse("passwordHash", "cannot be given together with password")
	}
	invite := Bool(f, "invite", schema.Doc("Mail a link to set a password, good for seven days.")).Value()
	if invite && (f.Has("password") || f.Has("passwordHash")) {
		f.Refuse("invite", "is for a user who has no password")
	}
	return users.NewUser{
		Invite:     invite,
		ExternalID: readExternalID(f).Value(),
		Email:      Text(f, "email", user.ParseEmail, schema.Email).Value(),
		Password: Text(f, "password", PartnerPassword,
			schema.MinLength(minPasswordLength), schema.Doc("At most 1,024 bytes.")).Value(),
		PasswordHash: Text(f, "passwordHash", password.ParseHash,
			schema.Doc("From another system: bcrypt, argon2, PBKDF2, scrypt, SHA-crypt, phpass and others.")).Value(),
		PersonalInfo: readPersonalInfo(f, user.ParseNewFirstName).Apply(user.PersonalInfo{}),
		Attributes:   Freeform(f, "attributes", schema.Attributes).Value(),
	}
}

// UserPatch reads a partner's change to a user.
func UserPatch(f *Fields) user.Patch {
	f.Describe(schema.Named("UserPatch"), schema.MergePatch,
		schema.Doc("A JSON merge patch (RFC 7396): absent keeps, null removes."))
	return user.Patch{
		ExternalID: readExternalID(f),
		Email:      Text(f, "email", user.ParseEmail, schema.Email, schema.NotNull),
		Profile: user.ProfilePatch{
			DisplayName: Text(f, "displayName", user.ParseDisplayName, schema.MaxLength(512)),
			PhotoURL: Text(f, "photoURL", user.ParsePhotoURL,
				schema.MaxLength(2048), schema.Doc("An http or https URL.")),
			PhoneNumber: Text(f, "phoneNumber", user.ParsePhoneNumber, schema.MaxLength(40)),
			Locale:      Text(f, "locale", user.ParseLocale, schema.Doc("A BCP 47 language tag.")),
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

func readExternalID(f *Fields) domain.Change[user.ExternalID] {
	return Text(f, "externalId", user.ParseExternalID, schema.MaxLength(user.MaxExternalIDLength),
		schema.Doc("Your own id of the user. It is unique in the tenant, and case matters."))
}

func readPersonalInfo(f *Fields, parseFirstName func(string) (string, error)) user.PersonalInfoPatch {
	return user.PersonalInfoPatch{
		FirstName:     Text(f, "firstName", parseFirstName, schema.MaxLength(255)),
		LastName:      Text(f, "lastName", user.ParseName, schema.MaxLength(255)),
		Gender:        Text(f, "gender", user.ParseGender),
		BirthDate:     Text(f, "birthDate", user.ParseDate),
		Height:        Number(f, "height", user.ParseMeasure, schema.Measure, schema.Doc("Centimetres.")),
		Weight:        Number(f, "weight", user.ParseMeasure, schema.Measure, schema.Doc("Kilograms.")),
		ActivityLevel: Text(f, "activityLevel", user.ParseActivityLevel),
		FitnessLevel:  Text(f, "fitnessLevel", user.ParseFitnessLevel),
	}
}

func readMembership(f *Fields) user.MembershipPatch {
	f.Describe(schema.Named("MembershipPatch"))
	return user.MembershipPatch{
		Status: Text(f, "status", user.ParseStanding,
			schema.MaxLength(64), schema.NotNull,
			schema.Doc("Required for a new membership.")),
		Role: Text(f, "role", user.ParseStanding, schema.MaxLength(64)),
	}
}

func readSettings(f *Fields) user.SettingsPatch {
	return user.SettingsPatch{
		Lessons: Object(f, "lessons", func(f *Fields) user.LessonSettingsPatch {
			return user.LessonSettingsPatch{
				Bookmarks:    Texts(f, "bookmarkedLessonIds", user.ParseBookmarks, schema.MaxItems(1000)),
				SkipWarmUp:   Bool(f, "skipWarmUp"),
				SkipCoolDown: Bool(f, "skipCoolDown"),
			}
		}),
		Challenge: Object(f, "challenge", func(f *Fields) user.ChallengeSettingsPatch {
			return user.ChallengeSettingsPatch{Bookmarks: Texts(f, "bookmarkedChallengeIds", user.ParseBookmarks,
				schema.MaxItems(1000))}
		}),
	}
}
