package projections_test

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
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"
)

func TestTheGoldenLogProjects(t *testing.T) {
	f := projectiontest.New(t)
	f.ProjectAll()

	projectiontest.Equal(t, []string{"acme Acme"}, f.SQL(`SELECT id || ' ' || (settings->>'name') FROM rollbook_tenants.tenants`))
	projectiontest.Equal(t, []string{"key-1 write backend hash-1"},
		f.SQL(`SELECT concat_ws(' ', id, scope, label, secret_hash) FROM rollbook_tenants.client_keys`))
	projectiontest.Equal(t, []string{"ada 7", "bob 9"},
		f.SQL(`SELECT user_id || ' ' || (document::json#>>'{data,score}') FROM rollbook_records.records ORDER BY 1`))
	projectiontest.Equal(t, []string{"ada"}, f.SQL(`SELECT id FROM rollbook_users.user_values UNION SELECT id FROM rollbook_users.texts`))
	projectiontest.Equal(t, []string{"ada 9 ada.λσ@example.com"}, f.SQL(`SELECT concat_ws(' ', id, revision, email_key) FROM rollbook_users.users`))

	var want, got freeform.Object
	expect.NoError(t, json.Unmarshal([]byte(f.SQL(`SELECT document FROM rollbook_users.users`)[0]), &got))
	expect.NoError(t, json.Unmarshal([]byte(`{
		"uid": "ada", "email": "Ada.ΛΣ@Example.com", "emailVerified": false, "status": "active",
		"displayName": "<Ada> 🙂",
		"photoURL": "https://example.com/a.png?w=1&h=2", "phoneNumber": "+15555550100", "locale": "en-GB",
		"personalInfo": {"firstName": "Ada", "lastName": "Λ", "gender": "FEMALE", "birthDate": "1990-12-10",
			"height": 170.50, "weight": 60, "activityLevel": "HIGH", "fitnessLevel": "ADVANCED"},
		"player": {"status": "paused", "role": "member"}, "cms": {"status": "active", "role": "admin"},
		"silverCare": {"status": "invited", "role": "carer"},
		"settings": {"lessons": {"bookmarkedLessonIds": ["l1"], "skipWarmUp": true, "skipCoolDown": false},
			"challenge": {"bookmarkedChallengeIds": ["c1"]}},
		"attributes": {"big": 750727362669608961, "a": {"b": [true, null, 1.0]}},
		"createdAt": "2026-01-15T09:00:07.123Z", "updatedAt": "2026-01-15T09:00:15.123Z"}`), &want))
	projectiontest.Equal(t, want, got)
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
			f := projectiontest.New(t)
			f.ProjectAll()
			before := f.Append("before", user.Created{Email: "before@example.com"})
			bad := f.Append("bad", user.Created{Email: "bad@example.com"})
			f.Append("later", user.Created{Email: "later@example.com"})
			f.SQL(fault.cause)
			f.Ring.Forget("user/acme/bad")

			for range 2 { // A restart does not skip it either.
				p, stop := f.Run()
				f.Eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), "cannot project event "+bad.ID.String()) })
				expect.NoError(t, p.AwaitModel(t.Context(), "feed"))
				stop()
				projectiontest.Equal(t, []string{"ada", "before"}, f.UserIDs())
				projectiontest.Equal(t, []string{before.Position.String()}, f.SQL(`SELECT DISTINCT position FROM checkpoints`))
			}

			p, _ := f.Run()
			f.Eventually(func() bool { return strings.Contains(fmt.Sprint(p.Ready()), bad.ID.String()) })
			f.SQL(fault.mend)
			f.Await(p)
			expect.NoError(t, p.Ready())
			projectiontest.Equal(t, []string{"ada", "bad", "before", "later"}, f.UserIDs())
		})
	}
}

func TestANewVersionRebuildsOnlyItsModel(t *testing.T) {
	const rows = `SELECT u::text FROM rollbook_users.users u`
	f := projectiontest.New(t)
	f.ProjectAll()
	want := f.SQL(rows)
	f.SQL(`UPDATE checkpoints SET version = version - 1 WHERE projection = 'users'`)
	f.SQL(`UPDATE rollbook_users.users SET id = 'outdated'`)
	f.SQL(`UPDATE rollbook_tenants.client_keys SET label = 'untouched'`)

	p, err := projections.Open(t.Context(), f.Config)
	expect.NoError(t, err)
	if p.Readable() == nil {
		t.Error("an empty model counts as readable")
	}
	f.ProjectAll()
	projectiontest.Equal(t, want, f.SQL(rows))
	projectiontest.Equal(t, []string{"untouched"}, f.SQL(`SELECT label FROM rollbook_tenants.client_keys`))
}

func TestOpenRefusesModelsThatAreAhead(t *testing.T) {
	for statement, want := range map[string]string{
		`UPDATE checkpoints SET version = version + 1`: "a newer Rollbook",
		`UPDATE checkpoints SET position = '1000'`:     "beyond the end of the event log",
	} {
		f := projectiontest.New(t)
		f.ProjectAll()
		f.SQL(statement)
		if _, err := projections.Open(t.Context(), f.Config); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("after %s: got %v, want %q", statement, err, want)
		}
	}
}

// A record that was applied twice would break its primary key and stop that projector.
func TestTwoProjectorsApplyEachEventOnce(t *testing.T) {
	f := projectiontest.New(t)
	a, _ := f.Run()
	b, _ := f.Run()
	f.Append("grace", user.Created{Email: "grace@example.com"})
	var want []string
	for i := range 60 {
		id := strconv.Itoa(i)
		want = append(want, id)
		f.Append("grace", user.RecordAdded{ID: id, Collection: "plays"})
		f.Append("grace", user.AttributesChanged{Set: freeform.Object{id: true}})
	}
	f.Await(a)
	f.Await(b)
	projectiontest.Equal(t, want, f.SQL(`SELECT document::json->>'id' FROM rollbook_records.records WHERE user_id = 'grace' ORDER BY version`))
	projectiontest.Equal(t, want, f.SQL(`SELECT json_object_keys(document::json->'attributes') FROM rollbook_users.users WHERE id = 'grace'
		ORDER BY json_object_keys(document::json->'attributes')::int`))
	projectiontest.Equal(t, []string{"60"}, f.SQL(`SELECT count(*)::text FROM rollbook_users.user_values WHERE id = 'grace' AND text = 'true'`))
}

func TestAProjectorStopsWhenTheReadModelsGoBack(t *testing.T) {
	f := projectiontest.New(t)
	p, err := projections.Open(t.Context(), f.Config)
	expect.NoError(t, err)
	stopped := make(chan error, 1)
	go func() { stopped <- p.Run(t.Context(), func([]codec.Envelope) {}) }()
	f.Await(p)

	f.SQL(`UPDATE checkpoints SET position = '1'`)
	late := f.Append("late", user.Created{})
	if err := <-stopped; !errors.Is(err, projections.ErrCheckpointRewound) {
		t.Errorf("got %v, want %v", err, projections.ErrCheckpointRewound)
	}
	if p.Await(t.Context(), late.Position) == nil {
		t.Error("a write counts as visible though it was not projected")
	}
}
