package user

import (
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

func prefer(p PreferencesPatch) rule { return patch(Patch{Preferences: p}) }

func addDocuments(uploads ...Upload) rule {
	return func(u User) ([]domain.Event, error) { return u.AddDocuments(uploads) }
}

func removeDocument(id string) rule {
	return func(u User) ([]domain.Event, error) { return u.RemoveDocument(id) }
}

func TestUsersPatchTheirOwnPrivatePart(t *testing.T) {
	p := Patch{
		Username: domain.Set[Username]("Ada"), Onboarded: domain.Set(true),
		About:       AboutPatch{Bio: domain.Set("Sums"), Location: domain.Set(Location{Text: "London"})},
		Preferences: PreferencesPatch{Language: domain.Set("fr")},
	}
	if err := p.CheckSelfService(); err != nil {
		t.Error(err)
	}
	events := []domain.Event{
		UsernameChanged{To: "Ada"}, AboutChanged{To: About{Bio: "Sums", Location: Location{Text: "London"}}},
		PreferencesUpdated{To: Preferences{Language: "fr"}}, OnboardingChanged{Completed: true},
	}
	given(t, ada).When(patch(p)).Then(events...)
	patched := given(t, append([]domain.Event{ada}, events...)...)
	patched.When(patch(p)).Then()
	patched.When(patch(Patch{About: AboutPatch{Location: domain.Remove[Location](), Platform: domain.Set("web")}})).
		Then(AboutChanged{To: About{Bio: "Sums", Platform: "web"}})
}

func TestUpdatePreferences(t *testing.T) {
	chosen := given(t, ada, PreferencesUpdated{To: Preferences{
		Language:         "fr",
		NotificationsOff: true,
		Other:            freeform.Object{"a": true},
	}})
	chosen.When(prefer(PreferencesPatch{Theme: domain.Set("dark"), Other: domain.Set(freeform.Object{"b": "c"})})).
		Then(PreferencesUpdated{To: Preferences{
			Language:         "fr",
			NotificationsOff: true,
			Theme:            "dark",
			Other:            freeform.Object{"a": true, "b": "c"},
		}})
	chosen.When(prefer(PreferencesPatch{
		Language:             domain.Remove[string](),
		NotificationsEnabled: domain.Remove[bool](),
		Other:                domain.Set(freeform.Object{"a": nil}),
	})).Then(PreferencesUpdated{})
	chosen.When(prefer(PreferencesPatch{NotificationsEnabled: domain.Set(false)})).Then()

	given(t, ada).When(prefer(PreferencesPatch{NotificationsEnabled: domain.Set(false)})).
		Then(PreferencesUpdated{To: Preferences{NotificationsOff: true}})
	given(t, ada).When(prefer(PreferencesPatch{
		NotificationsEnabled: domain.Set(true),
		Other:                domain.Set(freeform.Object{}),
	})).Then()
}

func TestFreePreferencesAreBounded(t *testing.T) {
	const problem = "must be at most 16 KiB as JSON"
	largest, more := objectOfKiB(16, 0), domain.Set(freeform.Object{"b": true})
	full := PreferencesUpdated{To: Preferences{Notifications: largest, Other: largest}}
	given(t, ada).When(prefer(PreferencesPatch{Notifications: domain.Set(largest), Other: domain.Set(largest)})).Then(full)
	given(t, ada,
		full).When(prefer(PreferencesPatch{Notifications: more})).ThenFails(domain.Invalid("notification_settings", problem))
	given(t, ada, full).When(prefer(PreferencesPatch{Other: more})).ThenFails(domain.Invalid("preferences", problem))
}

func TestPreferencesInEffect(t *testing.T) {
	chosen := Preferences{CommunicationMethod: "sms", Language: "fr"}
	want := []Preferences{{CommunicationMethod: "email", Language: "en"}, chosen}
	if diff := cmp.Diff(want, []Preferences{Preferences{}.InEffect(), chosen.InEffect()}); diff != "" {
		t.Error(diff)
	}
}

func TestDocuments(t *testing.T) {
	one, two := Upload{ID: "1", Kind: "licence"}, Upload{ID: "2", Kind: "photo"}
	both := []domain.Event{ada, DocumentAdded{Upload: one}, DocumentAdded{Upload: two}}
	given(t, ada).When(addDocuments(one, two)).Then(both[1:]...)
	given(t, ada, Deleted{}).When(addDocuments(one)).ThenFails(ErrNotFound)
	given(t, both...).When(removeDocument("1")).Then(DocumentRemoved{ID: "1"})
	given(t, append(both, Deleted{})...).When(removeDocument("1")).ThenFails(ErrDocumentNotFound)

	removed := given(t, append(both, DocumentRemoved{ID: "1"})...)
	removed.When(removeDocument("1")).ThenFails(ErrDocumentNotFound)
	if diff := cmp.Diff([]Document{{Upload: two, AddedAt: scenario.Time(3)}}, removed.State().Documents); diff != "" {
		t.Error(diff)
	}
}

func TestDocumentsAreBounded(t *testing.T) {
	past := []domain.Event{ada}
	for i := range 99 {
		past = append(past, DocumentAdded{Upload: Upload{ID: strconv.Itoa(i)}})
	}
	given(t, past...).When(addDocuments(Upload{ID: "a"})).Then(DocumentAdded{Upload: Upload{ID: "a"}})
	given(t, past...).When(addDocuments(Upload{ID: "a"}, Upload{ID: "b"})).
		ThenFails(domain.Errorf(domain.CodeConflict, "a user may have at most 100 documents; remove one first"))
}

func TestParsersOfThePrivatePart(t *testing.T) {
	longest := strings.Repeat("a", 30)
	scenario.Accepts(t, ParseUsername, map[string]Username{"  Ada_1  ": "Ada_1", "abc": "abc", longest: Username(longest)})
	scenario.Refuses(t, ParseUsername, "must be 3 to 30 letters, digits or underscores", "", "ab", longest+"a",
		"a b c", "adé", "a@b.c", "ab\x00")
	scenario.Accepts(t, ParseLanguage, map[string]string{"  FR  ": "fr", "zh": "zh"})
	scenario.Refuses(t, ParseLanguage, "must be a two-letter ISO 639-1 code, such as en", "", "e", "eng",
		"en-GB", "zz", "é", "12")
	scenario.Accepts(t, ParseCommunicationMethod, map[string]CommunicationMethod{"SMS": "sms", "Email": "email", "push": "push"})
	scenario.Refuses(t, ParseCommunicationMethod, "must be one of email, sms, push", "", "post")
	scenario.Accepts(t, ParseMembershipRole, map[string]MembershipRole{"Coach": "coach", "athlete": "athlete"})
	scenario.Refuses(t, ParseMembershipRole, "must be one of athlete, coach", "", "admin")
	scenario.Accepts(t, ParseFileName, map[string]string{`C:\scans\a.pdf`: "a.pdf", "../../b c.png": "b c.png", "folder/": ""})
	scenario.Refuses(t, ParseFileName, "must be at most 255 characters", strings.Repeat("a", 256))
	scenario.Refuses(t, ParseBio, "must be at most 5000 characters", strings.Repeat("é", 5001))
	scenario.Refuses(t, ParseTag, "must be at most 64 characters", strings.Repeat("a", 65))
	scenario.Refuses(t, ParseLocationText, "must be at most 512 characters", strings.Repeat("a", 513))
	scenario.Refuses(t, ParseLocationParts, "must be at most 4 KiB as JSON", objectOfKiB(4, 1))
}

func TestSuggestedUsernamesAreValid(t *testing.T) {
	long := strings.Repeat("a", 40)
	for _, c := range []struct {
		email  Email
		suffix string
		want   string
	}{
		{"Ada.King+x@example.com", "", "ada_king_x"},
		{"ada@example.com", "_42", "ada_42"},
		{"a@example.com", "", "a_user"},
		{"λ@example.com", "", "user"},
		{"", "7", "user7"},
		{Email(long + "@example.com"), "_42", long[:27] + "_42"},
	} {
		got := SuggestUsername(c.email, c.suffix)
		if _, err := ParseUsername(string(got)); err != nil || string(got) != c.want {
			t.Errorf("%q gave %q, %v; want %q", c.email, got, err, c.want)
		}
	}
}
