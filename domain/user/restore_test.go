package user

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/account"
)

func restore(u User) ([]domain.Event, error) { return u.Restore(time.Time{}) }

func deletedAndRestored(t *testing.T, events ...domain.Event) User {
	t.Helper()
	events = append(slices.Clip(events), Deleted{})
	restoring, err := restore(given(t, events...).State())
	if err != nil {
		t.Fatal(err)
	}
	return given(t, append(events, restoring...)...).State()
}

func TestOnlyADeletedUserIsRestored(t *testing.T) {
	given(t).When(restore).ThenFails(ErrNotFound)
	given(t, ada).When(restore).ThenFails(ErrNotDeleted)
	given(t, ada, Deleted{}, Erased{}).When(restore).ThenFails(ErrErased)
}

// A field that is added to User fails here until it is restored, or listed as starting afresh.
func TestARestoredUserHasAllThatTheyHad(t *testing.T) {
	created := ada
	created.ExternalID, created.EmailVerified, created.Unproven = "7", true, true
	created.SelfRegistered = true
	created.Origin = Origin{Fingerprint: "f", LastSignInAt: time.Unix(1, 0)}
	events := []domain.Event{
		created, UsernameChanged{To: "ada"},
		SCIMUserNameChanged{To: "ada@corp"}, SettingsChanged{To: &Settings{}}, AboutChanged{To: About{Bio: "Counts."}},
		PreferencesUpdated{To: Preferences{Timezone: "UTC"}}, OnboardingChanged{Completed: true},
		AthleteChanged{To: Athlete{OrganizationID: "club"}}, GroupJoined{GroupID: "red"},
		DocumentAdded{Upload: Upload{ID: "d"}}, IdentityLinked{Identity: Identity{Key: "k"}},
		totpAdded, passkeyAdded, codesIssued, HoldPlaced{},
		statusChange(account.StatusBlocked, account.StatusInactive),
		account.DetailsChanged{To: account.Details{LegalName: "Augusta"}},
		account.Saved[account.Name]{ID: "n", Item: account.Name{Name: "Ada"}},
	}
	afresh := []string{"UpdatedAt", "Revision", "Former", "SignIns", "ProvenFrom", "LinksFrom", "RestoredFrom", "EmailChanges"}
	before := given(t, events...).State()
	for _, field := range reflect.VisibleFields(reflect.TypeFor[User]()) {
		if reflect.ValueOf(before).FieldByIndex(field.Index).IsZero() && !slices.Contains(afresh, field.Name) {
			t.Errorf("no event above sets %s", field.Name)
		}
	}
	ignored := cmpopts.IgnoreFields(User{}, append(afresh, "Account.UpdatedAt")...)
	if diff := cmp.Diff(before, deletedAndRestored(t, events...), ignored); diff != "" {
		t.Errorf("the restored user (-want +got):\n%s", diff)
	}
}

func TestNoEarlierSessionOrLinkWorksAfterARestore(t *testing.T) {
	u := deletedAndRestored(t, Created{Email: ada.Email, SelfRegistered: true})
	for revision, want := range map[int64]bool{0: false, 1: false, u.Revision: true} {
		link := Link{Email: ada.Email, Revision: revision}
		if u.AcceptsSession("s", revision) != want || u.AcceptsLink(link) != want || u.AcceptsResetLink(link) != want {
			t.Errorf("a session or a link of revision %d works: want %t", revision, want)
		}
	}
}
