package commands

import (
	"context"
	"errors"
	"os"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/users"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/freeform"
	"github.com/rollbook/rollbook/domain/group"
	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/mail"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/internal/store/outbox"
	"github.com/rollbook/rollbook/internal/testkit/codectest"
	"github.com/rollbook/rollbook/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

func expect(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Fatalf("got %v, want %v", err, want)
	}
}

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// cost is what was read from streams.
type cost struct{ Reads, Records int }

// watchedLog counts reads, and can lose the replies to appends.
type watchedLog struct {
	eventstore.Store
	mu            sync.Mutex
	cost          cost
	bytesRead     int
	repliesToLose int
	// keysFirst makes it refuse keys, as EventStoreDB does.
	keysFirst bool
	// beforeAppend, unless nil, runs once, before the next append.
	beforeAppend func()
}

func (l *watchedLog) StoresKeys() bool { return !l.keysFirst }

func (l *watchedLog) Append(ctx context.Context, a eventstore.Append) (eventstore.Position, error) {
	if run := l.beforeAppend; run != nil {
		l.beforeAppend = nil
		run()
	}
	position, err := l.Store.Append(ctx, a)
	if l.repliesToLose > 0 {
		l.repliesToLose--
		return eventstore.Position{}, eventstore.ErrUnavailable
	}
	return position, err
}

func (l *watchedLog) ReadStream(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error) {
	return l.ReadStreamOmitting(ctx, stream, after, limit, "")
}

func (l *watchedLog) ReadStreamOmitting(
	ctx context.Context, stream string, after int64, limit int, omittedType string,
) ([]eventstore.Record, error) {
	records, err := l.Store.ReadStreamOmitting(ctx, stream, after, limit, omittedType)
	l.mu.Lock()
	defer l.mu.Unlock()
	l.cost.Reads++
	l.cost.Records += len(records)
	for _, r := range records {
		l.bytesRead += len(r.Data)
	}
	return records, err
}

// instantProjections notes what a command waits for.
type instantProjections struct {
	mu      sync.Mutex
	awaited eventstore.Position
}

func (*instantProjections) Ready() error { return nil }

func (p *instantProjections) Await(_ context.Context, position eventstore.Position) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.awaited = position
	return nil
}

// defaultSettings is the directory of tests that look up no user.
type defaultSettings struct{ Directory }

func (defaultSettings) Settings(context.Context, string) (tenant.Settings, error) {
	return tenant.Settings{}, nil
}

func (defaultSettings) TenantStatus(context.Context, string) (tenant.Status, error) {
	return tenant.StatusActive, nil
}

func (defaultSettings) CountGroups(context.Context, string, group.Kind) (int, error) { return 0, nil }

func (defaultSettings) SharedAccountIDs(context.Context, string, []string) ([]string, error) {
	return nil, nil
}

// fixture is an instance on a database that holds the users' golden log.
type fixture struct {
	*Services
	t           *testing.T
	pool        *pgxpool.Pool
	config      Config
	log         *watchedLog
	projections *instantProjections
}

func newFixture(t *testing.T) fixture {
	f := fixture{t: t, pool: pgtest.NewPool(t), projections: &instantProjections{}}
	_, master := codectest.Restore(t, f.pool, "../internal/event/codec/testdata/user.json")
	store, ring := postgres.New(f.pool), keyring.New(f.pool, master)
	t.Cleanup(store.Close)
	t.Cleanup(ring.Close)
	f.log = &watchedLog{Store: store}
	f.config = Config{Log: f.log, Keys: ring, Projections: f.projections, Directory: defaultSettings{}, Tenants: defaultSettings{},
		Accounts: defaultSettings{}, Pool: f.pool, Post: mail.New(outbox.New(f.pool, master), mail.ToMailbox), Master: master}
	return f.secondInstance()
}

func (f fixture) secondInstance() fixture {
	f.Services = New(f.config)
	return f
}

func request() command.Request {
	return command.Request{Caller: domain.Admin, Tenant: "acme", Operation: idempotency.NewOperation()}
}

func keyedRequest() command.Request {
	req := request()
	req.Operation.Keyed = true
	return req
}

func (f fixture) create(email user.Email) command.UserRef {
	f.t.Helper()
	created, err := f.Users.Create(f.t.Context(), request(), users.NewUser{Email: email})
	expect(f.t, err, nil)
	return command.UserRef{ID: created.ID}
}

func (f fixture) setPlan(ref command.UserRef, plan string) command.UserReceipt {
	f.t.Helper()
	receipt, err := f.Users.ReplaceAttributes(f.t.Context(), request(), ref, freeform.Object{"plan": plan})
	expect(f.t, err, nil)
	return receipt
}

func (f fixture) records(id string) []eventstore.Record {
	records, err := f.log.Store.ReadStream(f.t.Context(), streams.User("acme", id).String(), 0, 100)
	expect(f.t, err, nil)
	return records
}

func (f fixture) expectHistory(id string, want ...string) {
	f.t.Helper()
	var types []string
	for _, r := range f.records(id) {
		types = append(types, r.Type)
	}
	equal(f.t, want, types)
}

func (f fixture) fence(id string) {
	_, err := f.log.Append(f.t.Context(), eventstore.Append{
		Stream: streams.User("acme", id).String(), Expected: int64(len(f.records(id))),
		Events: []eventstore.Event{{ID: uuid.New(), Type: eventstore.FenceType}},
	})
	expect(f.t, err, nil)
}
