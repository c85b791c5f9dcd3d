package usermodel

import (
	"strconv"

	"github.com/rollbook/rollbook/domain/user"
)

// Field is a path outside attributes whose values come from a user's own state.
type Field struct {
	Name string
	Kind Kind
	// texts returns the values' spellings. An empty one is no value.
	texts func(*user.User) []string
}

// PathUsername holds the key of a username, which is how a sign-in finds its user.
const PathUsername = "username"

// PathSCIMUserName holds the key of a SCIM userName.
const PathSCIMUserName = "scimUserName"

// Fields lists the fields. One that is added here can be filtered, sorted and grouped by.
var Fields = []Field{
	text("externalId", func(u *user.User) string { return string(u.ExternalID) }),
	text("email", func(u *user.User) string { return u.Email.Key() }),
	boolean("emailVerified", func(u *user.User) *bool { return &u.EmailVerified }),
	boolean("mfa", func(u *user.User) *bool { return new(u.Factors.Any()) }),
	text(PathSCIMUserName, func(u *user.User) string { return u.SCIMUserName.Key() }),
	text(PathUsername, func(u *user.User) string { return u.Username.Key() }),
	text("status", func(u *user.User) string { return string(u.Account.Standing.InEffect().Status) }),
	text("displayName", func(u *user.User) string { return u.Profile.DisplayName }),
	text("photoURL", func(u *user.User) string { return u.Profile.PhotoURL }),
	text("phoneNumber", func(u *user.User) string { return u.Profile.PhoneNumber }),
	text("locale", func(u *user.User) string { return u.Profile.Locale }),

	text("personalInfo.firstName", func(u *user.User) string { return u.Profile.Info().FirstName }),
	text("personalInfo.lastName", func(u *user.User) string { return u.Profile.Info().LastName }),
	text("personalInfo.gender", func(u *user.User) string { return string(u.Profile.Info().Gender) }),
	text("personalInfo.birthDate", func(u *user.User) string { return string(u.Profile.Info().BirthDate) }),
	number("personalInfo.height", func(u *user.User) string { return string(u.Profile.Info().Height) }),
	number("personalInfo.weight", func(u *user.User) string { return string(u.Profile.Info().Weight) }),
	text("personalInfo.activityLevel", func(u *user.User) string { return string(u.Profile.Info().ActivityLevel) }),
	text("personalInfo.fitnessLevel", func(u *user.User) string { return string(u.Profile.Info().FitnessLevel) }),

	text("player.status", func(u *user.User) string { return orZero(u.Memberships.Player).Status }),
	text("player.role", func(u *user.User) string { return orZero(u.Memberships.Player).Role }),
	text("cms.status", func(u *user.User) string { return orZero(u.Memberships.CMS).Status }),
	text("cms.role", func(u *user.User) string { return orZero(u.Memberships.CMS).Role }),
	text("silverCare.status", func(u *user.User) string { return orZero(u.Memberships.SilverCare).Status }),
	text("silverCare.role", func(u *user.User) string { return orZero(u.Memberships.SilverCare).Role }),

	{"settings.lessons.bookmarkedLessonIds", KindString, func(u *user.User) []string { return lessons(u).Bookmarks }},
	boolean("settings.lessons.skipWarmUp", func(u *user.User) *bool { return lessons(u).SkipWarmUp }),
	boolean("settings.lessons.skipCoolDown", func(u *user.User) *bool { return lessons(u).SkipCoolDown }),
	{"settings.challenge.bookmarkedChallengeIds", KindString, func(u *user.User) []string {
		return orZero(orZero(u.Settings).Challenge).Bookmarks
	}},
}

func text(name string, get func(*user.User) string) Field {
	return Field{name, KindString, func(u *user.User) []string { return []string{get(u)} }}
}

func number(name string, get func(*user.User) string) Field {
	return Field{name, KindNumber, text(name, get).texts}
}

func boolean(name string, get func(*user.User) *bool) Field {
	return Field{name, KindBoolean, func(u *user.User) []string {
		if value := get(u); value != nil {
			return []string{strconv.FormatBool(*value)}
		}
		return nil
	}}
}

func lessons(u *user.User) user.LessonSettings { return orZero(orZero(u.Settings).Lessons) }

func orZero[T any](pointer *T) (value T) {
	if pointer != nil {
		return *pointer
	}
	return value
}
