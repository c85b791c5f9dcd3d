// Package installation opens what a Rollbook installation stores: its database, master key, data keys and log.
package installation

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/datadir"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/esdb"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/headroom"
	"github.com/rollbook/rollbook/internal/keyring"
	"github.com/rollbook/rollbook/internal/localpg"
	"github.com/rollbook/rollbook/internal/masterkey"
)

// poolSize follows the cores, as more connections than they can keep busy only make each other's caches cold.
func poolSize() int32 { return int32(min(max(4, 2*headroom.Cores()), 16)) }

// Flags say where an installation is.
type Flags struct {
	Data          datadir.Dir `placeholder:"DIR" help:"The data directory. By default the user's own, or /var/lib/rollbook for root."`
	DatabaseURL   string      `name:"database-url" placeholder:"URL" help:"Use this PostgreSQL (15 or newer) in place of a private one in the data directory."`
	EventStoreURL string      `name:"eventstore-url" placeholder:"URL" help:"Keep the event log in this EventStoreDB (esdb://...) in place of PostgreSQL."`
	MasterKey     string      `placeholder:"KEY" help:"The text of master.key, for further instances. Prefer the variable, as others can see a flag."`
}

// Installation is an opened installation.
type Installation struct {
	Dir datadir.Dir
	// Queries have a pool of their own, so that no number of slow ones can hold up writes and projections.
	Reads, Writes *pgxpool.Pool
	Master        masterkey.Key
	// MasterKeyInDir says that the master key is kept in Dir, and was not given by a flag.
	MasterKeyInDir bool
	Keys           *keyring.Ring
	Log            eventstore.Store
	// RecentLog is Log for a reader that stays close to the head. It may answer from memory.
	RecentLog eventstore.Store
	// Store says where Log is kept.
	Store Store

	// Alone says that the private PostgreSQL holds everything, the log too.
	Alone bool

	vet     atomic.Pointer[func(context.Context, *pgx.Conn) error]
	closers []func() error
}

// Open starts the private PostgreSQL if there is no other, migrates the database and checks the master key.
// It does not reach for the log; CheckLog does.
func Open(ctx context.Context, flags Flags, logger *slog.Logger) (*Installation, error) {
	return open(ctx, flags, logger, refuseDuringCopy)
}

// admission may refuse a database before anything in it is changed.
type admission func(context.Context, *Installation) error

func open(ctx context.Context, flags Flags, logger *slog.Logger, admit admission) (*Installation, error) {
	dir, err := filepath.Abs(string(cmp.Or(flags.Data, datadir.Default())))
	if err != nil {
		return nil, err
	}
	i := &Installation{Dir: datadir.Dir(dir), MasterKeyInDir: flags.MasterKey == "", Alone: flags.DatabaseURL == "" && flags.EventStoreURL == ""}
	if err := i.open(ctx, flags, logger, admit); err != nil {
		return nil, errors.Join(err, i.Close())
	}
	return i, nil
}

func (i *Installation) open(ctx context.Context, flags Flags, logger *slog.Logger, admit admission) (err error) {
	if flags.EventStoreURL != "" {
		log, err := esdb.Open(flags.EventStoreURL, logger)
		if err != nil {
			return err
		}
		i.Log, i.RecentLog, i.Store = log, log, EventStoreDB
		i.onClose(log.Close)
	}
	url := flags.DatabaseURL
	if url == "" {
		if err := i.Dir.Create(); err != nil {
			return err
		}
		server, err := localpg.Start(ctx, localpg.Config{Dir: i.Dir.Postgres(), Log: logger})
		if err != nil {
			return err
		}
		url, i.closers = server.URL(), append(i.closers, server.Stop)
	}
	if i.Writes, err = i.connect(ctx, url); err != nil {
		return err
	}
	if err := admit(ctx, i); err != nil {
		return err
	}
	if err := database.WarnOfLingering(ctx, i.Writes); err != nil {
		return err
	}
	if i.Reads, err = i.connect(ctx, url, func(c *pgxpool.Config) { c.AfterConnect = i.vetRead }); err != nil {
		return err
	}
	if err := database.Migrate(ctx, i.Writes); err != nil {
		return err
	}
	if i.Master, err = i.loadMasterKey(ctx, flags.MasterKey); err != nil {
		return err
	}
	if i.Log == nil {
		log := postgres.New(i.Writes)
		// A command reads a stream and its key at once.
		i.Log, i.RecentLog, i.Store = log, log.Recent(), Postgres
		i.Keys = keyring.NewVia(log.Lookups(), i.Writes, i.Master)
		i.onClose(log.Close)
	} else {
		i.Keys = keyring.New(i.Writes, i.Master)
	}
	i.onClose(i.Keys.Close)
	return nil
}

func (i *Installation) connect(ctx context.Context, url string, adjust ...func(*pgxpool.Config)) (*pgxpool.Pool, error) {
	pool, err := database.Connect(ctx, url, poolSize(), adjust...)
	if err == nil {
		i.onClose(pool.Close)
	}
	return pool, err
}

// VetReads has every further connection of Reads checked before its first use.
func (i *Installation) VetReads(vet func(context.Context, *pgx.Conn) error) { i.vet.Store(&vet) }

func (i *Installation) vetRead(ctx context.Context, conn *pgx.Conn) error {
	if vet := i.vet.Load(); vet != nil {
		return (*vet)(ctx, conn)
	}
	return nil
}

func (i *Installation) onClose(stop func()) {
	i.closers = append(i.closers, func() error {
		stop()
		return nil
	})
}

// Close undoes Open.
func (i *Installation) Close() (err error) {
	for _, closer := range slices.Backward(i.closers) {
		err = errors.Join(err, closer())
	}
	return err
}
