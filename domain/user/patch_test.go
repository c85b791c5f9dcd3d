package user

import (
	"encoding/json"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
)

func TestAPatchThatChangesNothingGivesNoEvents(t *testing.T) {
	given(t, ada).When(patch(Patch{})).Then()
	given(t, ada).When(patch(Patch{
		Email: domain.Set(ada.Email),
		Profile: ProfilePatch{
			Locale:       domain.Remove[string](),
			PersonalInfo: domain.Set(PersonalInfoPatch{FirstName: domain.Set("Ada")}),
		},
		Memberships: MembershipsPatch{Player: domain.Set(MembershipPatch{}), CMS: domain.Remove[MembershipPatch]()},
		Settings:    domain.Remove[SettingsPatch](),
		Attributes:  domain.Set(freeform.Object{"plan": "free", "missing": nil, "team": map[string]any{}}),
	})).Then()
}

func TestAPatchGivesOneEventForEachPart(t *testing.T) {
	given(t, ada).When(patch(Patch{
		Email:       domain.Set[Email]("Ada@example.com"),
		Profile:     ProfilePatch{PersonalInfo: domain.Remove[PersonalInfoPatch]()},
		Memberships: MembershipsPatch{Player: domain.Remove[MembershipPatch]()},
		Settings:    domain.Set(SettingsPatch{}),
		Attributes:  domain.Remove[freeform.Object](),
	})).Then(
		EmailChanged{To: "Ada@example.com"},
		ProfileChanged{To: Profile{DisplayName: "Ada King"}},
		MembershipsChanged{},
		SettingsChanged{To: &Settings{}},
		AttributesChanged{Removed: []string{"plan", "team"}},
	)
}

func TestTheEmailCannotBeRemoved(t *testing.T) {
	given(t, ada).When(patch(Patch{Email: domain.Remove[Email]()})).ThenFails(domain.Invalid("email", "cannot be removed"))
}

func TestPatchProfile(t *testing.T) {
	given(t, ada).When(patch(Patch{Profile: ProfilePatch{
		DisplayName: domain.Set("Countess"),
		PhotoURL:    domain.Set("https://example.com/ada.png"),
		PhoneNumber: domain.Set("+44 20 7946 0000"),
		Locale:      domain.Set("en-GB"),
		PersonalInfo: domain.Set(PersonalInfoPatch{
			LastName:      domain.Remove[string](),
			Gender:        domain.Set[Gender]("FEMALE"),
			BirthDate:     domain.Set[Date]("1815-12-10"),
			Height:        domain.Set[json.Number]("165.0"),
			Weight:        domain.Set[json.Number]("0"),
			ActivityLevel: domain.Set[ActivityLevel]("LOW"),
			FitnessLevel:  domain.Set[FitnessLevel]("BEGINNER"),
		}),
	}})).Then(ProfileChanged{To: Profile{
		DisplayName: "Countess", PhotoURL: "https://example.com/ada.png", PhoneNumber: "+44 20 7946 0000", Locale: "en-GB",
		PersonalInfo: &PersonalInfo{
			FirstName: "Ada", Gender: "FEMALE", BirthDate: "1815-12-10", Height: "165.0", Weight: "0",
			ActivityLevel: "LOW", FitnessLevel: "BEGINNER",
		},
	}})
}

func TestPatchMemberships(t *testing.T) {
	admin := domain.Set(MembershipPatch{Role: domain.Set("admin")})
	given(t, ada).When(patch(Patch{Memberships: MembershipsPatch{
		Player:     admin,
		SilverCare: domain.Set(MembershipPatch{Status: domain.Set("trial")}),
	}})).Then(MembershipsChanged{To: Memberships{
		Player:     &Membership{Status: "active", Role: "admin"},
		SilverCare: &Membership{Status: "trial"},
	}})
	given(t, ada).When(patch(Patch{Memberships: MembershipsPatch{
		Player: domain.Set(MembershipPatch{Status: domain.Remove[string]()}),
		CMS:    admin,
	}})).ThenFails(domain.Problems{"cms.status": {"is required"}, "player.status": {"is required"}}.Err())
}

func TestPatchSettings(t *testing.T) {
	challenge := &ChallengeSettings{Bookmarks: []string{"c"}}
	past := given(t, ada, SettingsChanged{To: &Settings{
		Lessons:   &LessonSettings{Bookmarks: []string{"a", "b"}, SkipWarmUp: new(true)},
		Challenge: challenge,
	}})
	lessons := func(p LessonSettingsPatch) rule {
		return patch(Patch{Settings: domain.Set(SettingsPatch{Lessons: domain.Set(p)})})
	}
	past.When(lessons(LessonSettingsPatch{Bookmarks: domain.Set([]string{"a", "b"}), SkipWarmUp: domain.Set(true)})).Then()

	// An empty list and false are values; only a removal takes a setting away.
	past.When(lessons(LessonSettingsPatch{
		Bookmarks: domain.Set([]string{}), SkipWarmUp: domain.Remove[bool](), SkipCoolDown: domain.Set(false),
	})).Then(SettingsChanged{To: &Settings{
		Lessons:   &LessonSettings{Bookmarks: []string{}, SkipCoolDown: new(false)},
		Challenge: challenge,
	}})
	past.When(patch(Patch{Settings: domain.Set(SettingsPatch{
		Lessons:   domain.Remove[LessonSettingsPatch](),
		Challenge: domain.Set(ChallengeSettingsPatch{Bookmarks: domain.Set([]string{"d"})}),
	})})).Then(SettingsChanged{To: &Settings{Challenge: &ChallengeSettings{Bookmarks: []string{"d"}}}})
	past.When(patch(Patch{Settings: domain.Remove[SettingsPatch]()})).Then(SettingsChanged{})
}

func TestPatchAttributes(t *testing.T) {
	attributes := func(o freeform.Object) rule { return patch(Patch{Attributes: domain.Set(o)}) }
	given(t, ada).When(attributes(freeform.Object{"plan": "paid"})).
		Then(AttributesChanged{Set: freeform.Object{"plan": "paid"}})
	given(t, ada).When(attributes(freeform.Object{"plan": nil, "team": map[string]any{"lead": nil}})).
		Then(AttributesChanged{Set: freeform.Object{"team": map[string]any{"name": "red"}}, Removed: []string{"plan"}})
}
