package user

import (
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/internal/scenario"
)

type rule = func(User) ([]domain.Event, error)

var (
	given = scenario.Given[User]
	ada   = Created{
		Email:        "ada@example.com",
		PasswordHash: "hash",
		Profile:      NewProfile(PersonalInfo{FirstName: "Ada", LastName: "King"}),
		Memberships:  NewMemberships(),
		Attributes:   freeform.Object{"plan": "free", "team": map[string]any{"name": "red", "lead": true}},
	}
	play = RecordAdded{ID: "1", Collection: "plays", Data: freeform.Object{"lesson": "one"}}
)

func create(c Created) rule { return func(u User) ([]domain.Event, error) { return u.Create(c) } }

func patch(p Patch) rule { return func(u User) ([]domain.Event, error) { return u.Patch(p) } }

func remove(erase bool) rule { return func(u User) ([]domain.Event, error) { return u.Delete(erase) } }

func addRecord(r RecordAdded) rule {
	return func(u User) ([]domain.Event, error) { return u.AddRecord(r) }
}

func replaceAttributes(to freeform.Object) rule {
	return func(u User) ([]domain.Event, error) { return u.ReplaceAttributes(to) }
}

func TestCreate(t *testing.T) {
	given(t).When(create(ada)).Then(ada)
	given(t, ada).When(create(ada)).ThenFails(ErrIDTaken)
	given(t, ada, Deleted{}).When(create(ada)).ThenFails(ErrIDTaken)
	given(t, ada, Deleted{}, Erased{}).When(create(ada)).ThenFails(ErrIDTaken)
}

func TestDelete(t *testing.T) {
	given(t, ada).When(remove(false)).Then(Deleted{})
	given(t, ada).When(remove(true)).Then(Deleted{}, Erased{})
	given(t, ada, Deleted{}).When(remove(true)).Then(Erased{})
	given(t, ada, Deleted{}, Erased{}).When(remove(true)).ThenFails(ErrNotFound)
	given(t).When(remove(true)).ThenFails(ErrNotFound)
}

func TestOnlyAUserWhoExistsCanChange(t *testing.T) {
	for _, past := range [][]domain.Event{nil, {ada, Deleted{}}, {ada, Deleted{}, Erased{}}, {domain.Redacted{Name: "user.created"}}} {
		for _, change := range []rule{patch(Patch{}), replaceAttributes(nil), addRecord(play), remove(false)} {
			given(t, past...).When(change).ThenFails(ErrNotFound)
		}
	}
}

func TestEventsAddUp(t *testing.T) {
	profile, memberships := Profile{Locale: "en"}, Memberships{CMS: &Membership{Status: "invited"}}
	given(t, ada,
		EmailChanged{To: "grace@example.com"},
		ProfileChanged{To: profile},
		MembershipsChanged{To: memberships},
		SettingsChanged{To: &Settings{}},
		AttributesChanged{Set: freeform.Object{"city": "Paris"}, Removed: []string{"team"}},
		play, // A record is no change to the user.
	).Is(User{
		Status: StatusActive, Email: "grace@example.com", PasswordHash: "hash",
		Profile: profile, Memberships: memberships, Settings: &Settings{},
		Attributes: freeform.Object{"plan": "free", "city": "Paris"},
		Private:    Private{LinksFrom: 2},
		CreatedAt:  scenario.Time(1), UpdatedAt: scenario.Time(6), Revision: 6,
	})
}

func TestOnlyADeletedUsersFormerStateHoldsPersonalData(t *testing.T) {
	former := given(t, ada).State()
	given(t, ada, Deleted{}).Is(User{Status: StatusDeleted, UpdatedAt: scenario.Time(2), Revision: 2, Former: &former})
	given(t, ada, Deleted{}, Erased{}).Is(User{Status: StatusErased, UpdatedAt: scenario.Time(3), Revision: 3})
	given(t, domain.Redacted{Name: "user.created"}, EmailChanged{To: "grace@example.com"}, Deleted{}).
		Is(User{Status: StatusErased, UpdatedAt: scenario.Time(1), Revision: 1})
}

func TestOnlyAnotherSpellingStaysVerified(t *testing.T) {
	verified := User{Status: StatusActive, Email: ada.Email, EmailVerified: true}
	for to, want := range map[Email]bool{"ADA@example.com": true, "grace@example.com": false} {
		if got := verified.Evolve(EmailChanged{To: to}, domain.Stamp{}).EmailVerified; got != want {
			t.Errorf("after a change to %s, EmailVerified is %t", to, got)
		}
	}
}

func TestReplaceAttributes(t *testing.T) {
	given(t, ada).When(replaceAttributes(ada.Attributes)).Then()
	given(t, ada).When(replaceAttributes(freeform.Object{"plan": "free", "note": nil})).
		Then(AttributesChanged{Set: freeform.Object{"note": nil}, Removed: []string{"team"}})
}

func objectOfKiB(kib, extraBytes int) freeform.Object {
	return freeform.Object{"a": strings.Repeat("x", kib<<10-len(`{"a":""}`)+extraBytes)}
}

func objectOfKeys(n int) freeform.Object {
	o := freeform.Object{}
	for i := range n {
		o[strconv.Itoa(i)] = true
	}
	return o
}

func TestAttributeLimitsHoldOnEveryPath(t *testing.T) {
	for _, limit := range []struct {
		at, over freeform.Object
		problem  string
	}{
		{objectOfKeys(500), objectOfKeys(501), "must have at most 500 keys"},
		{objectOfKiB(256, 0), objectOfKiB(256, 1), "must be at most 256 KiB as JSON"},
	} {
		full, refusal := Created{Attributes: limit.at}, domain.Invalid("attributes", limit.problem)
		given(t).When(create(full)).Then(full)
		given(t).When(create(Created{Attributes: limit.over})).ThenFails(refusal)
		given(t, Created{}).When(replaceAttributes(limit.at)).Then(AttributesChanged{Set: limit.at})
		given(t, Created{}).When(replaceAttributes(limit.over)).ThenFails(refusal)
		given(t, full).When(patch(Patch{Email: domain.Set(ada.Email), Attributes: domain.Set(freeform.Object{"more": true})})).
			ThenFails(refusal)
	}
}

func TestAddRecord(t *testing.T) {
	largest := RecordAdded{Data: objectOfKiB(512, 0)}
	given(t, ada).When(addRecord(play)).Then(play)
	given(t, ada).When(addRecord(largest)).Then(largest)
	given(t, ada).When(addRecord(RecordAdded{Data: objectOfKiB(512, 1)})).
		ThenFails(domain.Invalid("record", "must be at most 512 KiB as JSON"))
}
