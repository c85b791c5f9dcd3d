package projections

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/projections/users"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/readmodel/views"
)

// intercept has every shadow of users call a function with each event, before it applies it.
func intercept(t *testing.T, see func(codec.Envelope)) {
	i := slices.Index(names(), users.Projection.Name)
	original := all[i]
	all[i].Prepare = func(tx model.Tx, events []codec.Envelope) writer {
		for _, e := range events {
			if tx.Schema == original.shadow() {
				see(e)
			}
		}
		return original.Prepare(tx, events)
	}
	t.Cleanup(func() { all[i] = original })
}

// gate holds a pass up at the first event of a user.
type gate struct {
	reached, opened chan struct{}
	once            sync.Once
}

func newGate() *gate { return &gate{reached: make(chan struct{}), opened: make(chan struct{})} }

func (g *gate) hold(ctx context.Context) {
	g.once.Do(func() {
		close(g.reached)
		select {
		case <-g.opened:
		case <-ctx.Done():
		}
	})
}

func gates(t *testing.T, ids ...string) map[string]*gate {
	byID := map[string]*gate{}
	for _, id := range ids {
		byID[id] = newGate()
	}
	intercept(t, func(e codec.Envelope) {
		if g := byID[e.Stream.ID]; g != nil {
			g.hold(t.Context())
		}
	})
	return byID
}

func (f fixture) status(p *Projector, name string) views.Projection {
	list, err := p.List(f.t.Context())
	expect.NoError(f.t, err)
	return list[slices.Index(names(), name)]
}

// settle waits until no replay runs and none has left a schema behind.
func (f fixture) settle(p *Projector) {
	f.t.Helper()
	f.eventually(func() bool {
		s, err := p.survey(f.t.Context())
		expect.NoError(f.t, err)
		return len(s.replaying())+len(s.leftovers()) == 0
	})
}

func (f fixture) askAll(ask func(context.Context, string) error) {
	for _, name := range names() {
		expect.NoError(f.t, ask(f.t.Context(), name))
	}
}

// rows returns all rows of the schemas that are named like a pattern.
func (f fixture) rows(schemas string) (rows []string) {
	for _, table := range f.sql(`SELECT schemaname || '.' || tablename FROM pg_tables WHERE schemaname LIKE '` + schemas + `' ORDER BY 1`) {
		rows = append(rows, f.sql(`SELECT '`+table+`' || whole::text FROM `+table+` whole ORDER BY 1`)...)
	}
	return rows
}

const everyModel, everyShadow = `rollbook\_%`, `rollbook\_%\_shadow`

// pad adds so many events that those before and after them are in different pages.
func (f fixture) pad(id string) {
	f.append(id, user.Created{Email: user.Email(id + "@example.com")})
	stream := streams.User("acme", id)
	f.appendTo(stream, stream, slices.Repeat([]domain.Event{user.PasswordRehashed{}}, pageLength)...)
}

func TestARebuildMendsEveryModelAndHarmsNothingElse(t *testing.T) {
	const indexes = `SELECT indexdef FROM pg_indexes WHERE schemaname LIKE 'rollbook\_%' ORDER BY 1`
	f := newFixture(t)
	f.append("gone", user.Created{Email: "gone@example.com"})
	f.append("gone", user.Deleted{})
	f.append("gone", user.Erased{})
	f.sql(`INSERT INTO files VALUES ('user/acme/ada', 'kept', 'sealed')`)
	p, _ := f.run()
	f.await(p)
	models, others, made := f.rows(everyModel), f.rows("public"), f.sql(indexes)
	f.sql(`UPDATE rollbook_users.users SET document = '{}'`)
	f.sql(`DELETE FROM rollbook_tenants.client_keys`)
	f.sql(`DROP INDEX rollbook_users.users_by_name`)

	f.askAll(p.Rebuild)
	f.settle(p)
	equal(t, models, f.rows(everyModel))
	equal(t, others, f.rows("public"))
	equal(t, made, f.sql(indexes))
}

func TestAnErasureClearsTheShadowsBeforeThePassGetsToIt(t *testing.T) {
	f, at := newFixture(t), gates(t, "first", "third")
	f.append("gone", user.Created{Email: "marker@example.com"})
	f.append("gone", user.IdentityLinked{Identity: user.Identity{Key: "hash"}})
	f.append("gone", user.RecordAdded{ID: "1", Collection: "marker"})
	f.pad("first")
	// The pass has opened this one by the time of the erasure.
	f.append("gone", user.RecordAdded{ID: "2", Collection: "marker"})
	f.pad("second")
	f.pad("third")
	f.append("gone", user.IdentityUnlinked{Key: "hash"})
	f.pad("fourth")
	f.append("stays", user.Created{Email: "stays@example.com"})
	f.startLiveOnly(at)
	p, _ := f.run()

	<-at["first"].reached
	f.append("gone", user.Deleted{})
	f.append("gone", user.Erased{})
	f.await(p)
	live := f.rows(`rollbook\_identities`)
	close(at["first"].opened)
	<-at["third"].reached
	shadows := strings.Join(f.rows(everyShadow), "\n")
	if !strings.Contains(shadows, "first@example.com") || strings.Contains(shadows, "marker") {
		t.Errorf("want the first page without the erased user, got:\n%.2000s", shadows)
	}
	close(at["third"].opened)
	f.settle(p)
	equal(t, live, f.rows(`rollbook\_identities`))
	equal(t, false, strings.Contains(strings.Join(f.rows(everyModel), "\n"), "marker"))
	equal(t, []string{"ada", "first", "fourth", "second", "stays", "third"}, f.sql(userIDs))
}

// startLiveOnly projects the log with the gates out of the way, and leaves a rebuild of all models asked for.
func (f fixture) startLiveOnly(gates map[string]*gate) {
	for _, g := range gates {
		g.once.Do(func() {})
	}
	p, stop := f.run()
	f.await(p)
	f.settle(p)
	stop()
	for _, g := range gates {
		g.once = sync.Once{}
	}
	f.askAll(p.Rebuild)
}

func TestACancelledRebuildLeavesTheLiveModel(t *testing.T) {
	f, at := newFixture(t), gates(t, "ada")
	f.startLiveOnly(at)
	f.sql(`UPDATE rollbook_users.users SET id = 'untouched'`)
	p, _ := f.run()
	<-at["ada"].reached
	equal(t, views.ProjectionRebuilding, f.status(p, "users").State)
	equal(t, "a rebuild of users is under way; wait for it, or cancel it", fmt.Sprint(p.Check(t.Context(), "users")))

	expect.NoError(t, p.Cancel(t.Context(), "users"))
	close(at["ada"].opened)
	f.settle(p)
	got := f.status(p, "users")
	equal(t, views.Projection{Name: "users", State: views.ProjectionLive, Position: got.Position, Lag: new(0), Cancelled: true}, got)
	equal(t, []string{"untouched"}, f.sql(userIDs))
}

func TestAutovacuumIsDeferredOnlyWhileAShadowIsFilled(t *testing.T) {
	f := newFixture(t)
	f.append("held", user.Created{})
	f.projectAll()
	held := gates(t, "held")["held"]
	p, _ := f.run()

	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	<-held.reached
	equal(t, []string{"postings", "tallies", "terms", "texts", "users"}, f.sql(`
		SELECT relname::text FROM pg_class
		WHERE relnamespace = 'rollbook_users_shadow'::regnamespace AND 'autovacuum_vacuum_insert_threshold=-1' = ANY (reloptions) ORDER BY 1`))
	close(held.opened)
	f.settle(p)
	equal(t, []string{
		"rollbook_activity.days {fillfactor=20}", "rollbook_feed.heads {fillfactor=20}",
		"rollbook_users.postings {toast_tuple_target=8160}", "rollbook_users.tallies {fillfactor=20}",
	}, f.sql(`
		SELECT oid::regclass || ' ' || reloptions::text FROM pg_class
		WHERE relkind = 'r' AND relnamespace::regnamespace::text LIKE 'rollbook\_%' AND reloptions IS NOT NULL ORDER BY 1`))
}

func TestAFailingRebuildStopsNothingElse(t *testing.T) {
	f := newFixture(t)
	intercept(t, func(e codec.Envelope) {
		if e.Stream.ID == "bad" {
			panic("a bug")
		}
	})
	p, _ := f.run()
	f.await(p)
	bad := f.append("bad", user.Created{Email: "bad@example.com"})
	f.await(p)
	f.sql(`DELETE FROM rollbook_tenants.client_keys`)

	f.askAll(p.Rebuild)
	f.settle(p)
	got := f.status(p, "users")
	equal(t, views.ProjectionFailed, got.State)
	equal(t, &views.ProjectionFailure{During: "rebuild", Error: "users: panic: a bug", Event: &views.FailedEvent{
		ID: bad.ID.String(), Type: "user.created", Stream: "user/acme/bad", Version: 1, Position: bad.Position.String(),
	}}, got.Failure)
	equal(t, []string{"key-1"}, f.sql(`SELECT id FROM rollbook_tenants.client_keys`))

	f.append("later", user.Created{Email: "later@example.com"})
	f.await(p)
	expect.NoError(t, p.Ready())
	equal(t, []string{"ada", "bad", "later"}, f.sql(userIDs))
	expect.NoError(t, p.Cancel(t.Context(), "users"))
	equal(t, views.ProjectionLive, f.status(p, "users").State)
}

func TestARebuildMendsAStuckModel(t *testing.T) {
	f := newFixture(t)
	p, _ := f.run()
	f.await(p)
	f.sql(`ALTER TABLE rollbook_users.users ADD CHECK (id <> 'bad')`)
	bad := f.append("bad", user.Created{Email: "bad@example.com"})
	f.eventually(func() bool { return f.status(p, "users").State == views.ProjectionFailed })
	got := f.status(p, "users")
	equal(t, []any{"live", bad.ID.String(), 1}, []any{got.Failure.During, got.Failure.Event.ID, *got.Lag})
	equal(t, views.ProjectionLive, f.status(p, "tenants").State)

	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	f.await(p)
	equal(t, []string{"ada", "bad"}, f.sql(userIDs))
}

func TestACheckReportsTheRowsThatDiffer(t *testing.T) {
	f := newFixture(t)
	p, _ := f.run()
	f.await(p)
	f.sql(`UPDATE rollbook_users.users SET name_key = 'edited'`)
	f.sql(`DELETE FROM rollbook_users.texts`)
	f.sql(`INSERT INTO rollbook_records.records VALUES ('acme', 'eve', 'personal', 3, '{}')`)
	before := f.rows(everyModel)

	f.askAll(p.Check)
	f.settle(p)
	ada := map[string]string{"tenant": "acme", "id": "ada"}
	want := map[string][]views.RowDifference{
		"users":   {{Table: "texts", Key: map[string]string{"tenant": "acme", "ordinal": "0"}, Kind: "missing"}, {Table: "users", Key: ada, Kind: "changed"}},
		"records": {{Table: "records", Key: map[string]string{"tenant": "acme", "user_id": "eve", "version": "3"}, Kind: "extra"}},
	}
	for _, name := range names() {
		got := f.status(p, name)
		equal(t, &views.ProjectionCheck{Progress: 1, Report: &views.CheckReport{
			Position: got.Position, Count: int64(len(want[name])), Differences: append([]views.RowDifference{}, want[name]...),
		}}, got.Check)
	}
	equal(t, before, f.rows(everyModel))
}

func TestRebuildsAndChecksAreCleanUnderWrites(t *testing.T) {
	f := newFixture(t)
	a, _ := f.run()
	b, _ := f.run()
	f.await(a)
	f.await(b)
	count := 0
	for _, ask := range []func(context.Context, string) error{a.Check, b.Rebuild, b.Check} {
		f.askAll(ask)
		f.eventually(func() bool {
			count++
			id := strconv.Itoa(count)
			f.append(id, user.Created{Email: user.Email(id + "@example.com")})
			f.append(id, user.AttributesChanged{Set: freeform.Object{id: true}})
			f.append(id, user.RecordAdded{ID: id, Collection: "plays"})
			if earlier := strconv.Itoa(count / 2); count%2 == 0 {
				f.append(earlier, user.Deleted{})
				f.append(earlier, user.Erased{})
			}
			return len(f.sql(`SELECT projection FROM replays WHERE running`)) == 0
		})
		equal(t, []string{}, f.sql(`SELECT r::text FROM replays r WHERE report->>'count' IS DISTINCT FROM '0'`))
	}
	equal(t, len(all), len(f.sql(`SELECT projection FROM replays`)))
}

func TestARebuildChangesAndRemovesTheUsersOfEarlierPages(t *testing.T) {
	f := newFixture(t)
	for _, id := range []string{"patched", "emptied", "renamed", "deleted"} {
		f.append(id, user.Created{Email: user.Email(id + "@example.com"), Attributes: freeform.Object{"level": "basic"}})
	}
	f.pad("between")
	f.append("patched", user.AttributesChanged{Set: freeform.Object{"level": "premium"}})
	f.append("new", user.Created{Email: "new@example.com", Attributes: freeform.Object{"level": "basic"}})
	f.append("emptied", user.AttributesChanged{Removed: []string{"level"}})
	f.append("renamed", user.ProfileChanged{To: user.Profile{DisplayName: "Zoë"}})
	f.append("deleted", user.Deleted{})
	p, _ := f.run()
	f.await(p)
	live := f.rows(everyModel)

	f.askAll(p.Rebuild)
	f.settle(p)
	equal(t, live, f.rows(everyModel))
	equal(t, []string{"new", "patched", "renamed"}, f.sql(`SELECT id FROM rollbook_users.terms WHERE id <> 'ada' ORDER BY 1`))
}
