package projections

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/testkit/expect"
)

const userIDs = `SELECT id FROM rollbook_users.users ORDER BY id`

func TestTheGoldenLogProjects(t *testing.T) {
	f := newFixture(t)
	f.projectAll()

	equal(t, []string{"acme Acme"}, f.sql(`SELECT id || ' ' || (settings->>'name') FROM rollbook_tenants.tenants`))
	equal(t, []string{"key-1 write backend hash-1"},
		f.sql(`SELECT concat_ws(' ', id, scope, label, secret_hash) FROM rollbook_tenants.client_keys`))
	equal(t, []string{"ada 7", "bob 9"},
		f.sql(`SELECT user_id || ' ' || (document::json#>>'{data,score}') FROM rollbook_records.records ORDER BY 1`))
	equal(t, []string{"ada"}, f.sql(`SELECT id FROM rollbook_users.terms UNION SELECT id FROM rollbook_users.texts`))
	equal(t, []string{"ada 9 ada.λσ@example.com"}, f.sql(`SELECT concat_ws(' ', id, revision, email_key) FROM rollbook_users.users`))

	var want, got freeform.Object
	expect.NoError(t, json.Unmarshal([]byte(f.sql(`SELECT document FROM rollbook_users.users`)[0]), &got))
	expect.NoError(t, json.Unmarshal([]byte(`{
		"uid": "ada", "email": "Ada.ΛΣ@Example.com", "emailVerified": false, "displayName": "<Ada> 🙂",
		"photoURL": "https://example.com/a.png?w=1&h=2", "phoneNumber": "+15555550100", "locale": "en-GB",
		"personalInfo": {"firstName": "Ada", "lastName": "Λ", "gender": "FEMALE", "birthDate": "1990-12-10",
			"height": 170.50, "weight": 60, "activityLevel": "HIGH", "fitnessLevel": "ADVANCED"},
		"player": {"status": "paused", "role": "member"}, "cms": {"status": "active", "role": "admin"},
		"silverCare": {"status": "invited", "role": "carer"},
		"settings": {"lessons": {"bookmarkedLessonIds": ["l1"], "skipWarmUp": true, "skipCoolDown": false},
			"challenge": {"bookmarkedChallengeIds": ["c1"]}},
		"attributes": {"big": 750727362669608961, "a": {"b": [true, null, 1.0]}},
		"createdAt": "2026-01-15T09:00:07.123Z", "updatedAt": "2026-01-15T09:00:15.123Z"}`), &want))
	equal(t, want, got)
}

func TestABadEventStopsProjectionsUntilItIsMended(t *testing.T) {
	for name, fault := range map[string]struct{ cause, mend string }{
		"its key is lost": {
			`UPDATE data_keys SET owner = 'mislaid' WHERE owner = 'user/acme/bad'`,
			`UPDATE data_keys SET owner = 'user/acme/bad' WHERE owner = 'mislaid'`,
		},
		"its row is refused": {
			`ALTER TABLE rollbook_users.users ADD CONSTRAINT fault CHECK (id <> 'bad')`,
			`ALTER TABLE rollbook_users.users DROP CONSTRAINT fault`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.projectAll()
			before := f.append("before", user.Created{Email: "before@example.com"})
			bad := f.append("bad", user.Created{Email: "bad@example.com"})
			f.append("later", user.Created{Email: "later@example.com"})
			f.sql(fault.cause)
			f.ring.Forget("user/acme/bad")

			for range 2 { // A restart does not skip it either.
				p, stop := f.run()
				f.eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), "cannot project event "+bad.ID.String()) })
				stop()
				equal(t, []string{"ada", "before"}, f.sql(userIDs))
				equal(t, []string{before.Position.String()}, f.sql(`SELECT DISTINCT position FROM checkpoints`))
			}

			p, _ := f.run()
			f.eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), bad.ID.String()) })
			f.sql(fault.mend)
			f.await(p)
			expect.NoError(t, p.Ready())
			equal(t, []string{"ada", "bad", "before", "later"}, f.sql(userIDs))
		})
	}
}

func TestANewVersionRebuildsOnlyItsModel(t *testing.T) {
	const rows = `SELECT u::text FROM rollbook_users.users u`
	f := newFixture(t)
	f.projectAll()
	want := f.sql(rows)
	f.sql(`UPDATE checkpoints SET version = version - 1 WHERE projection = 'users'`)
	f.sql(`UPDATE rollbook_users.users SET id = 'outdated'`)
	f.sql(`UPDATE rollbook_tenants.client_keys SET label = 'untouched'`)

	p, err := Open(t.Context(), f.Config)
	expect.NoError(t, err)
	if p.Readable() == nil {
		t.Error("an empty model counts as readable")
	}
	f.projectAll()
	equal(t, want, f.sql(rows))
	equal(t, []string{"untouched"}, f.sql(`SELECT label FROM rollbook_tenants.client_keys`))
}

func TestOpenRefusesModelsThatAreAhead(t *testing.T) {
	for statement, want := range map[string]string{
		`UPDATE checkpoints SET version = version + 1`: "a newer Rollbook",
		`UPDATE checkpoints SET position = '1000'`:     "beyond the end of the event log",
	} {
		f := newFixture(t)
		f.projectAll()
		f.sql(statement)
		if _, err := Open(t.Context(), f.Config); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("after %s: got %v, want %q", statement, err, want)
		}
	}
}

// A record that was applied twice would break its primary key and stop that projector.
func TestTwoProjectorsApplyEachEventOnce(t *testing.T) {
	f := newFixture(t)
	a, _ := f.run()
	b, _ := f.run()
	f.append("grace", user.Created{Email: "grace@example.com"})
	var want []string
	for i := range 60 {
		id := strconv.Itoa(i)
		want = append(want, id)
		f.append("grace", user.RecordAdded{ID: id, Collection: "plays"})
		f.append("grace", user.AttributesChanged{Set: freeform.Object{id: true}})
	}
	f.await(a)
	f.await(b)
	equal(t, want, f.sql(`SELECT document::json->>'id' FROM rollbook_records.records WHERE user_id = 'grace' ORDER BY version`))
	equal(t, want, f.sql(`SELECT json_object_keys(document::json->'attributes') FROM rollbook_users.users WHERE id = 'grace'
		ORDER BY json_object_keys(document::json->'attributes')::int`))
	equal(t, []string{"60"}, f.sql(`SELECT count(*)::text FROM rollbook_users.terms WHERE id = 'grace'`))
}

func TestAProjectorStopsWhenTheReadModelsGoBack(t *testing.T) {
	f := newFixture(t)
	p, err := Open(t.Context(), f.Config)
	expect.NoError(t, err)
	stopped := make(chan error, 1)
	go func() { stopped <- p.Run(t.Context(), func([]codec.Envelope) {}) }()
	f.await(p)

	f.sql(`UPDATE checkpoints SET position = '1'`)
	late := f.append("late", user.Created{})
	if err := <-stopped; !errors.Is(err, ErrWentBack) {
		t.Errorf("got %v, want %v", err, ErrWentBack)
	}
	if p.Await(t.Context(), late.Position) == nil {
		t.Error("a write counts as visible though it was not projected")
	}
}
