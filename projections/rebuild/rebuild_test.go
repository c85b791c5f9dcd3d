package rebuild_test

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/testkit/expect"
	"github.com/rollbook/rollbook/internal/testkit/projectiontest"
	"github.com/rollbook/rollbook/projections"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/projections/users"
	"github.com/rollbook/rollbook/readmodel/views"
)

// intercept has every shadow of users call a function with each event, before it applies it.
func intercept(f *projectiontest.Fixture, see func(codec.Envelope)) {
	usersOf(f).Prepare = func(tx model.Tx, events []codec.Envelope) model.Writer {
		for _, e := range events {
			if tx.Schema != users.Projection.Schema() {
				see(e)
			}
		}
		return users.Projection.Prepare(tx, events)
	}
}

// usersOf returns the projection of users that a fixture will run, for a test to change.
func usersOf(f *projectiontest.Fixture) *model.Projection {
	f.Models = projections.All()
	return &f.Models[slices.Index(names(), "users")]
}

func names() []string { return catalog.Names(projections.All()) }

// gate holds a job up at the first event of a user.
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

func gates(f *projectiontest.Fixture, ids ...string) map[string]*gate {
	byID := map[string]*gate{}
	for _, id := range ids {
		byID[id] = newGate()
	}
	intercept(f, func(e codec.Envelope) {
		if g := byID[e.Stream.ID]; g != nil {
			g.hold(f.T.Context())
		}
	})
	return byID
}

func askAll(f projectiontest.Fixture, ask func(context.Context, string) error) {
	for _, name := range names() {
		expect.NoError(f.T, ask(f.T.Context(), name))
	}
}

// pad adds so many events that those before and after them are in different pages.
func pad(f projectiontest.Fixture, id string) {
	f.Append(id, user.Created{Email: user.Email(id + "@example.com")})
	stream := streams.User("acme", id)
	f.AppendTo(stream, stream, slices.Repeat([]domain.Event{user.PasswordRehashed{}}, apply.PageLength)...)
}

func TestARebuildMendsEveryModelAndHarmsNothingElse(t *testing.T) {
	const indexes = `SELECT indexdef FROM pg_indexes WHERE schemaname LIKE 'rollbook\_%' ORDER BY 1`
	f := projectiontest.New(t)
	f.Append("gone", user.Created{Email: "gone@example.com"})
	f.Append("gone", user.Deleted{})
	f.Append("gone", user.Erased{})
	f.SQL(`INSERT INTO files VALUES ('user/acme/ada', 'kept', 'sealed')`)
	p, _ := f.Run()
	f.Await(p)
	models, others, made := f.Rows(projectiontest.EveryModel), f.Rows("public"), f.SQL(indexes)
	f.SQL(`UPDATE rollbook_users.users SET document = '{}'`)
	f.SQL(`DELETE FROM rollbook_tenants.client_keys`)
	f.SQL(`DROP INDEX rollbook_users.users_by_name`)

	askAll(f, p.Rebuild)
	f.AwaitReplays()
	projectiontest.Equal(t, models, f.Rows(projectiontest.EveryModel))
	projectiontest.Equal(t, others, f.Rows("public"))
	projectiontest.Equal(t, made, f.SQL(indexes))
}

func TestAnErasureClearsTheShadowsBeforeTheJobGetsToIt(t *testing.T) {
	f := projectiontest.New(t)
	at := gates(&f, "first", "third")
	f.Append("gone", user.Created{Email: "marker@example.com"})
	f.Append("gone", user.IdentityLinked{Identity: user.Identity{Key: "hash"}})
	f.Append("gone", user.RecordAdded{ID: "1", Collection: "marker"})
	pad(f, "first")
	// The job has decoded this one by the time of the erasure.
	f.Append("gone", user.RecordAdded{ID: "2", Collection: "marker"})
	pad(f, "second")
	pad(f, "third")
	f.Append("gone", user.IdentityUnlinked{Key: "hash"})
	pad(f, "fourth")
	f.Append("stays", user.Created{Email: "stays@example.com"})
	startLiveOnly(f, at)
	p, _ := f.Run()

	<-at["first"].reached
	f.Append("gone", user.Deleted{})
	f.Append("gone", user.Erased{})
	f.Await(p)
	live := f.Rows(`rollbook\_identities`)
	close(at["first"].opened)
	<-at["third"].reached
	shadows := strings.Join(f.Rows(projectiontest.EveryShadow), "\n")
	if !strings.Contains(shadows, "first@example.com") || strings.Contains(shadows, "marker") {
		t.Errorf("want the first page without the erased user, got:\n%.2000s", shadows)
	}
	close(at["third"].opened)
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(`rollbook\_identities`))
	projectiontest.Equal(t, false, strings.Contains(strings.Join(f.Rows(projectiontest.EveryModel), "\n"), "marker"))
	projectiontest.Equal(t, []string{"ada", "first", "fourth", "second", "stays", "third"}, f.UserIDs())
}

// startLiveOnly projects the log with the gates out of the way, and leaves a rebuild of all models asked for.
func startLiveOnly(f projectiontest.Fixture, gates map[string]*gate) {
	for _, g := range gates {
		g.once.Do(func() {})
	}
	p, stop := f.Run()
	f.Await(p)
	f.AwaitReplays()
	stop()
	for _, g := range gates {
		g.once = sync.Once{}
	}
	askAll(f, p.Rebuild)
}

func TestACancelledRebuildLeavesTheLiveModel(t *testing.T) {
	f := projectiontest.New(t)
	at := gates(&f, "ada")
	startLiveOnly(f, at)
	f.SQL(`UPDATE rollbook_users.users SET id = 'untouched'`)
	p, _ := f.Run()
	<-at["ada"].reached
	projectiontest.Equal(t, views.ProjectionRebuilding, f.Status(p, "users").State)
	projectiontest.Equal(t, "a rebuild of users is under way; wait for it, or cancel it", fmt.Sprint(p.Check(t.Context(), "users")))

	expect.NoError(t, p.Cancel(t.Context(), "users"))
	close(at["ada"].opened)
	f.AwaitReplays()
	got := f.Status(p, "users")
	projectiontest.Equal(t, views.Projection{Name: "users", State: views.ProjectionLive, Position: got.Position, Lag: new(0), Cancelled: true}, got)
	projectiontest.Equal(t, []string{"untouched"}, f.UserIDs())
}

func TestAutovacuumIsDeferredOnlyWhileAShadowIsFilled(t *testing.T) {
	f := projectiontest.New(t)
	f.Append("held", user.Created{})
	f.ProjectAll()
	held := gates(&f, "held")["held"]
	p, _ := f.Run()

	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	<-held.reached
	projectiontest.Equal(t, []string{
		"attributes", "counters", "deleted_groups", "deleted_users", "outlines", "past_attributes", "past_lives",
		"past_users", "past_values", "texts", "unnamed_grants", "user_values", "users",
	}, f.SQL(`
		SELECT relname::text FROM pg_class
		WHERE relnamespace = 'rollbook_users_shadow'::regnamespace AND 'autovacuum_vacuum_insert_threshold=-1' = ANY (reloptions) ORDER BY 1`))
	close(held.opened)
	f.AwaitReplays()
	projectiontest.Equal(t, []string{
		"rollbook_activity.days {fillfactor=20}", "rollbook_feed.heads {fillfactor=20}",
		"rollbook_users.attributes {fillfactor=50}",
		"rollbook_users.counters {fillfactor=20}", "rollbook_users.outlines {fillfactor=85}",
	}, f.SQL(`
		SELECT oid::regclass || ' ' || reloptions::text FROM pg_class
		WHERE relkind = 'r' AND relnamespace::regnamespace::text LIKE 'rollbook\_%' AND reloptions IS NOT NULL ORDER BY 1`))
}

func TestAFailingRebuildStopsNothingElse(t *testing.T) {
	f := projectiontest.New(t)
	intercept(&f, func(e codec.Envelope) {
		if e.Stream.ID == "bad" {
			panic("a bug")
		}
	})
	p, _ := f.Run()
	f.Await(p)
	bad := f.Append("bad", user.Created{Email: "bad@example.com"})
	f.Await(p)
	f.SQL(`DELETE FROM rollbook_tenants.client_keys`)

	askAll(f, p.Rebuild)
	f.AwaitReplays()
	got := f.Status(p, "users")
	projectiontest.Equal(t, views.ProjectionFailed, got.State)
	projectiontest.Equal(t, &views.ProjectionFailure{During: "rebuild", Error: "users: panic: a bug", Event: &views.FailedEvent{
		ID: bad.ID.String(), Type: "user.created", Stream: "user/acme/bad", Version: 1, Position: bad.Position.String(),
	}}, got.Failure)
	projectiontest.Equal(t, []string{"key-1"}, f.SQL(`SELECT id FROM rollbook_tenants.client_keys`))

	f.Append("later", user.Created{Email: "later@example.com"})
	f.Await(p)
	expect.NoError(t, p.Ready())
	projectiontest.Equal(t, []string{"ada", "bad", "later"}, f.UserIDs())
	expect.NoError(t, p.Cancel(t.Context(), "users"))
	projectiontest.Equal(t, views.ProjectionLive, f.Status(p, "users").State)
}

func TestARebuildMendsAStuckModel(t *testing.T) {
	f := projectiontest.New(t)
	p, _ := f.Run()
	f.Await(p)
	f.SQL(`ALTER TABLE rollbook_users.users ADD CHECK (id <> 'bad')`)
	bad := f.Append("bad", user.Created{Email: "bad@example.com"})
	f.Eventually(func() bool { return f.Status(p, "users").State == views.ProjectionFailed })
	got := f.Status(p, "users")
	projectiontest.Equal(t, []any{"live", bad.ID.String(), 1}, []any{got.Failure.During, got.Failure.Event.ID, *got.Lag})
	projectiontest.Equal(t, views.ProjectionLive, f.Status(p, "tenants").State)

	expect.NoError(t, p.Rebuild(t.Context(), "users"))
	f.Await(p)
	projectiontest.Equal(t, []string{"ada", "bad"}, f.UserIDs())
}

func TestACheckReportsTheRowsThatDiffer(t *testing.T) {
	f := projectiontest.New(t)
	p, _ := f.Run()
	f.Await(p)
	f.SQL(`UPDATE rollbook_users.users SET name_key = 'edited'`)
	f.SQL(`DELETE FROM rollbook_users.texts`)
	f.SQL(`INSERT INTO rollbook_records.records VALUES ('acme', 'eve', 'personal', 3, '{}')`)
	before := f.Rows(projectiontest.EveryModel)

	askAll(f, p.Check)
	f.AwaitReplays()
	ada := map[string]string{"tenant": "acme", "id": "ada"}
	want := map[string][]views.RowDifference{
		"users":   {{Table: "texts", Key: map[string]string{"number": "1"}, Kind: "missing"}, {Table: "users", Key: ada, Kind: "changed"}},
		"records": {{Table: "records", Key: map[string]string{"tenant": "acme", "user_id": "eve", "version": "3"}, Kind: "extra"}},
	}
	for _, name := range names() {
		got := f.Status(p, name)
		projectiontest.Equal(t, &views.ProjectionCheck{Progress: 1, Report: &views.CheckReport{
			Position: got.Position, Count: int64(len(want[name])), Differences: append([]views.RowDifference{}, want[name]...),
		}}, got.Check)
	}
	projectiontest.Equal(t, before, f.Rows(projectiontest.EveryModel))
}

func TestRebuildsAndChecksAreCleanUnderWrites(t *testing.T) {
	f := projectiontest.New(t)
	a, _ := f.Run()
	b, _ := f.Run()
	f.Await(a)
	f.Await(b)
	count := 0
	for _, ask := range []func(context.Context, string) error{a.Check, b.Rebuild, b.Check} {
		askAll(f, ask)
		f.Eventually(func() bool {
			count++
			id := strconv.Itoa(count)
			f.Append(id, user.Created{Email: user.Email(id + "@example.com")})
			f.Append(id, user.AttributesChanged{Set: freeform.Object{id: true}})
			f.Append(id, user.RecordAdded{ID: id, Collection: "plays"})
			if earlier := strconv.Itoa(count / 2); count%2 == 0 {
				f.Append(earlier, user.Deleted{})
				f.Append(earlier, user.Erased{})
			}
			return len(f.SQL(`SELECT projection FROM replays WHERE running`)) == 0
		})
		projectiontest.Equal(t, []string{}, f.SQL(`SELECT r::text FROM replays r WHERE report->>'count' IS DISTINCT FROM '0'`))
	}
	projectiontest.Equal(t, len(names()), len(f.SQL(`SELECT projection FROM replays`)))
}

func TestARebuildChangesAndRemovesTheUsersOfEarlierPages(t *testing.T) {
	f := projectiontest.New(t)
	for _, id := range []string{"patched", "emptied", "renamed", "deleted"} {
		f.Append(id, user.Created{Email: user.Email(id + "@example.com"), Attributes: freeform.Object{"level": "basic"}})
	}
	pad(f, "between")
	f.Append("patched", user.AttributesChanged{Set: freeform.Object{"level": "premium"}})
	f.Append("new", user.Created{Email: "new@example.com", Attributes: freeform.Object{"level": "basic"}})
	f.Append("emptied", user.AttributesChanged{Removed: []string{"level"}})
	f.Append("renamed", user.ProfileChanged{To: user.Profile{DisplayName: "Zoë"}})
	f.Append("deleted", user.Deleted{})
	p, _ := f.Run()
	f.Await(p)
	live := f.Rows(projectiontest.EveryModel)

	askAll(f, p.Rebuild)
	f.AwaitReplays()
	projectiontest.Equal(t, live, f.Rows(projectiontest.EveryModel))
	projectiontest.Equal(t, []string{"new", "patched", "renamed"}, f.SQL(`
		SELECT id FROM rollbook_users.user_values WHERE text IN ('basic', 'premium') ORDER BY 1`))
}
