package users_test

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/readmodel/usermodel"
)

var anyJSON = freeform.Object{
	"big": json.Number("750727362669608961"), "list": []any{nil, json.Number("1.0")}, "attributes": map[string]any{"a": true, "createdAt": "<&>"},
}

// wholeLife holds every event of a user.
var wholeLife = []domain.Event{
	user.Created{Email: "Lin@example.com", SelfRegistered: true, PasswordHash: "one", Memberships: user.NewMemberships()},
	user.Upgraded{Email: "lin@example.org"},
	user.IdentityLinked{Identity: user.Identity{Issuer: "issuer", Subject: "subject", Key: "key"}},
	user.PasswordRehashed{Hash: "two"},
	user.ProfileChanged{To: user.Profile{
		DisplayName: `<Λ>","attributes":{`, PhotoURL: "https://example.com/a?b&c", PhoneNumber: "+1", Locale: "en",
		PersonalInfo: &user.PersonalInfo{FirstName: "Lin", Height: "170.50"},
	}},
	user.MembershipsChanged{To: user.Memberships{CMS: &user.Membership{Status: "active", Role: "admin"}}},
	user.SettingsChanged{To: &user.Settings{}},
	user.SettingsChanged{To: &user.Settings{Lessons: &user.LessonSettings{Bookmarks: []string{"a"}, SkipWarmUp: new(false)}}},
	user.AttributesChanged{Set: anyJSON},
	user.EmailVerified{},
	user.PasswordChanged{Hash: "three"},
	user.SignInsVoided{Cause: user.CausePassword, Spared: "session"},
	user.TOTPEnrolmentStarted{ID: "app", TOTP: user.NewTOTP([]byte("secret"))},
	user.FactorAdded{ID: "app", Kind: user.FactorTOTP, Name: "Phone", TOTP: user.NewTOTP([]byte("secret"))},
	user.RecoveryCodesIssued{Hashes: []string{"a", "b"}},
	user.FactorAdded{ID: "key", Kind: user.FactorPasskey, Passkey: user.Passkey{PublicKey: []byte{1}}},
	user.RecoveryCodeUsed{Hash: "a"},
	user.FactorRemoved{ID: "app"},
	user.FactorsReset{},
	user.UsernameChanged{To: "Lin"},
	user.SCIMUserNameChanged{To: "Lin@Corp"},
	user.AboutChanged{To: user.About{Bio: "🙂", Location: user.Location{Parts: anyJSON}, ProfileCompleted: true}},
	user.PreferencesUpdated{To: user.Preferences{Language: "fr", NotificationsOff: true, Other: anyJSON}},
	user.OnboardingChanged{Completed: true},
	user.AthleteChanged{To: user.Athlete{Role: "manager", Position: "Cox", TrainingStatus: "full_volume", OrganizationID: "club"}},
	user.GroupJoined{GroupID: "team"},
	user.GroupLeft{GroupID: "team"},
	user.DocumentAdded{Upload: user.Upload{ID: "document", Kind: "licence", Size: 7}},
	user.RecordAdded{ID: "019bc0e1-0000-7000-8000-000000000001", Collection: "plays", Data: anyJSON},
	user.EmailChanged{To: "other@example.com"},
	user.DocumentRemoved{ID: "document"},
	user.IdentityUnlinked{Key: "key"},
	user.ExternalIDChanged{To: "E-1"},
	user.HoldPlaced{},
	user.HoldReleased{},
	user.Deleted{},
	user.Restored{
		ExternalID: "E-1", Email: "other@example.com", Attributes: anyJSON, SelfRegistered: true,
		CreatedAt: projectiontest.TimeOf(1),
	},
	user.Deleted{},
	user.Erased{},
}

func TestWholeLifeHoldsEveryEventOfAUser(t *testing.T) {
	for _, name := range codec.Names() {
		if strings.HasPrefix(name, "user.") && !slices.ContainsFunc(wholeLife, func(e domain.Event) bool { return e.EventName() == name }) {
			t.Errorf("wholeLife lacks %s", name)
		}
	}
}

// The projection applies each event to what it read back, so anything that a row loses is lost for good.
func TestAStoredUserReadsBackAsTheAggregate(t *testing.T) {
	f := projectiontest.New(t)
	p, _ := f.Run()
	var state user.User
	for i, event := range wholeLife {
		version := int64(i + 1)
		state = state.Evolve(event, domain.Stamp{Version: version, Time: projectiontest.TimeOf(version)})
		f.Append("lin", event)
		f.Await(p)

		var row usermodel.Row
		err := f.Pool.QueryRow(t.Context(), `SELECT document, private, revision FROM rollbook_users.users WHERE id = 'lin'`).
			Scan(&row.Document, &row.Private, &row.Revision)
		if !errors.Is(err, pgx.ErrNoRows) {
			expect.NoError(t, err)
		}
		var want user.User
		if state.Exists() {
			want = state
			want.Factors = user.Factors{}
			for _, f := range state.Factors.List { // No credential is in a read model.
				want.Factors.List = append(want.Factors.List, user.Factor{ID: f.ID, Kind: f.Kind, Name: f.Name, AddedAt: f.AddedAt})
			}
		}
		readsBack := func(read func() (user.User, error)) {
			got, err := read()
			expect.NoError(t, err)
			if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Fatalf("after %s (-want +got):\n%s", event.EventName(), diff)
			}
		}
		want.PasswordHash, want.EmailChanges, want.Held = "", nil, false
		readsBack(row.State)
		want.Attributes = nil
		readsBack(row.StateWithoutAttributes)
	}
}

func TestABatchOfManyUsersIsWrittenWhole(t *testing.T) {
	f := projectiontest.New(t)
	count := 1001
	for i := range count {
		id := strconv.Itoa(i)
		f.Append(id, user.Created{Email: user.Email(id + "@example.com"), Attributes: freeform.Object{"id": id}})
	}
	f.ProjectAll()
	for _, table := range []string{"users", "texts", "user_values"} {
		projectiontest.Equal(t, []string{strconv.Itoa(count)}, f.SQL(`SELECT count(DISTINCT id)::text FROM rollbook_users.`+table+` WHERE id <> 'ada'`))
	}
}
