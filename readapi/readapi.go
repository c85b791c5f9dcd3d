// Package readapi lists and wires the queries. Their results belong to no one API surface.
package readapi

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/internal/store/files"
	"github.com/rollbook/rollbook/internal/store/invitations"
	"github.com/rollbook/rollbook/readapi/access"
	"github.com/rollbook/rollbook/readapi/accounts"
	"github.com/rollbook/rollbook/readapi/apps"
	"github.com/rollbook/rollbook/readapi/export"
	"github.com/rollbook/rollbook/readapi/groups"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readapi/names"
	"github.com/rollbook/rollbook/readapi/operators"
	"github.com/rollbook/rollbook/readapi/records"
	"github.com/rollbook/rollbook/readapi/sessions"
	"github.com/rollbook/rollbook/readapi/takeout"
	"github.com/rollbook/rollbook/readapi/tenants"
	"github.com/rollbook/rollbook/readapi/users"
	"github.com/rollbook/rollbook/readapi/watch"
	"github.com/rollbook/rollbook/readapi/webhooks"
)

// Config is what the queries read from.
type Config struct {
	// Pool is a database whose read models are set up.
	Pool      *pgxpool.Pool
	Files     *files.Store
	Log       eventstore.Store
	Keys      keyring.Uncached
	Master    masterkey.Key
	AccessLog *accesslog.Log
	// AwaitModel waits until a trailing read model shows every acknowledged write.
	AwaitModel func(ctx context.Context, name string) error
}

func (c Config) await(name string) func(context.Context) error {
	return func(ctx context.Context) error { return c.AwaitModel(ctx, name) }
}

// Queries holds every query, by subject.
type Queries struct {
	Access    *access.Service
	Accounts  *accounts.Service
	Apps      *apps.Service
	Export    *export.Service
	Groups    *groups.Service
	History   *history.Service
	Names     *names.Service
	Operators *operators.Service
	Records   *records.Service
	Sessions  *sessions.Service
	Takeout   *takeout.Service
	Tenants   *tenants.Service
	Users     *users.Service
	Watch     *watch.Service
	Webhooks  *webhooks.Service

	lookups *pg.Pipeline
}

// New wires the queries. Close them before the pool.
func New(c Config) *Queries {
	q := &Queries{lookups: pg.NewPipeline(c.Pool)}
	q.Tenants = tenants.New(c.Pool, q.lookups, c.await("activity"))
	q.Users = users.New(c.Pool, q.lookups, c.Files)
	q.Accounts = accounts.New(c.Pool, q.lookups, q.Tenants, invitations.NewStore(c.Pool, c.Master))
	q.Sessions = sessions.New(c.Pool, q.lookups, q.Users)
	q.Operators = operators.New(q.lookups, q.Users)
	q.Groups = groups.New(c.Pool, q.Users)
	q.Names = names.New(c.Pool, q.Accounts, q.Users)
	q.Records = records.New(c.Pool)
	q.Webhooks = webhooks.New(c.Pool)
	q.Apps = apps.New(q.lookups, q.Tenants)
	q.Export = export.New(c.Pool, q.Tenants, q.Records)
	q.Watch = watch.New()
	q.History = history.New(c.Pool, c.Log, c.Keys, c.Master, c.await("feed"))
	q.Access = access.New(c.AccessLog, q.History, q.Names)
	q.Takeout = takeout.New(takeout.Sources{
		Users: q.Users, Accounts: q.Accounts, Sessions: q.Sessions, Groups: q.Groups, History: q.History,
	})
	return q
}

// Observe takes events that have just been projected. It drops what they outdate, and then wakes those who watch.
func (q *Queries) Observe(events []codec.Envelope) {
	q.Tenants.Observe(events)
	q.History.Observe(events)
	q.Watch.Observe(events)
}

// Close stops the background work.
func (q *Queries) Close() {
	q.lookups.Close()
	q.Tenants.Close()
	q.History.Close()
}
