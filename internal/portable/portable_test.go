package portable

import (
	"encoding/json"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/user"
)

// A field that is added to a user must travel in an export, or be left out by name.
func TestEveryFieldOfAUserTravelsOrIsLeftOut(t *testing.T) {
	leftOut := strings.Fields("Status UpdatedAt Revision Imported Documents Groups SignIns ProvenFrom LinksFrom VerifiedByLink " +
		"EmailChanges Former RestoredFrom Held")
	renamed := map[string]string{"SignedInElsewhere": "LastSignInAt"}
	for _, of := range []reflect.Type{reflect.TypeFor[user.User](), reflect.TypeFor[user.Private]()} {
		for field := range of.Fields() {
			name := field.Name
			if to, ok := renamed[name]; ok {
				name = to
			}
			if _, travels := reflect.TypeFor[User]().FieldByName(name); !travels && !field.Anonymous && !slices.Contains(leftOut, name) {
				t.Errorf("%s.%s is neither exported nor left out", of.Name(), field.Name)
			}
		}
	}
}

func TestWhoSignedThemselfUpSurvivesARoundTrip(t *testing.T) {
	signedUp := user.Created{Email: "ada@example.com", SelfRegistered: true}
	proven := user.EmailVerified{WithPassword: true}
	for name, events := range map[string][]domain.Event{
		"made by a partner":         {user.Created{Email: "ada@example.com"}},
		"unverified":                {signedUp},
		"verified by a link alone":  {signedUp, user.EmailVerified{Unproven: true}},
		"proven":                    {signedUp, proven},
		"given an unverified email": {signedUp, proven, user.EmailChanged{To: "grace@example.com"}},
	} {
		var was user.User
		for _, event := range events {
			was = was.Evolve(event, domain.Stamp{})
		}
		is := user.User{}.Evolve(FromUser("ada", was, time.Time{}).ToImport(time.Now()).Created, domain.Stamp{})
		if is.SelfRegistered != was.SelfRegistered || is.Unproven != was.Unproven {
			t.Errorf("%s: SelfRegistered is %t and Unproven %t, want %t and %t",
				name, is.SelfRegistered, is.Unproven, was.SelfRegistered, was.Unproven)
		}
	}
}

func TestCleanNamesEachFieldThatTheAPIWouldRefuse(t *testing.T) {
	var u User
	if err := json.Unmarshal([]byte(`{"uid":"..","email":"ada","username":"a@b","passwordHash":"md5","lastSignInAt":"1899-12-31T00:00:00Z",
		"photoURL":"javascript:alert(1)","personalInfo":{"gender":"?","birthDate":"2001-02-30","height":-1},
		"about":{"membershipRole":"king"},"preferences":{"timezone":"Mars/Olympus","channels":{"sms":{"level":"loud"}}},
		"athlete":{"organizationId":"7"},"identities":[{"issuer":"nowhere","subject":""}],
		"account":{"status":"asleep","identifications":[{"id":"i","item":{"image":{"userId":"u","documentId":"d"}}}]},
		"records":[{"collection":"a b"}],"recordsFrom":-1}`), &u); err != nil {
		t.Fatal(err)
	}
	refusal, _ := errors.AsType[*domain.Error](u.Clean(time.Now()))
	want := strings.Fields(`about.membershipRole account.identifications.0.item.image account.status athlete.organizationId birthDate email gender
		height identities.0.issuer identities.0.subject lastSignInAt passwordHash photoURL preferences.channels.sms.level preferences.timezone
		records.0.collection records.0.id recordsFrom uid username`)
	if diff := cmp.Diff(want, slices.Sorted(maps.Keys(refusal.Fields))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// Fingerprints are stored, so a later release must give a row the same one, or a second run would refuse it.
func TestFingerprintsNeverChange(t *testing.T) {
	row := User{Email: "Ada@example.com", Password: "one", Profile: user.Profile{DisplayName: "Ada"}, LastSignInAt: time.Unix(1, 0)}
	if got, want := row.Fingerprint(), domain.HashSecret(`{"email":"Ada@example.com","displayName":"Ada"}`); got != want {
		t.Errorf("without an id: got %s, want %s", got, want)
	}
	row.ID = "7"
	if got, want := row.Fingerprint(), domain.HashSecret("ada@example.com"); got != want {
		t.Errorf("with an id: got %s, want %s", got, want)
	}
}
