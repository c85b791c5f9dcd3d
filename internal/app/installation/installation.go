// Package installation opens what a Rollbook installation stores: its database, master key, data keys and log.
package installation

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/esdb"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/pg/localpg"
)

// poolSize follows the cores, as more connections than they can keep busy only make each other's caches cold.
func poolSize() int32 { return int32(min(max(4, 2*runtime.GOMAXPROCS(0)), 16)) }

// Config says where an installation is.
type Config struct {
	Data datadir.Dir
	// DatabaseURL is empty for a private PostgreSQL in Data.
	DatabaseURL string
	// EventStoreURL is empty for a log in PostgreSQL.
	EventStoreURL string
	// MasterKey is read from Data if it is empty.
	MasterKey string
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

	// Pin breaks when the database may have lost commits. All of the above is then stale, and Reconnect replaces it.
	Pin *pg.Pin

	// config names the private PostgreSQL by its URL once it runs.
	config  Config
	logger  *slog.Logger
	private *localpg.Server
	// bound says that the database was seen to be tied to its log.
	bound bool
	// rotating says that a rotation of the master key has opened it.
	rotating bool
	closers  []func()
}

// Open starts the private PostgreSQL if there is no other, migrates the database and checks the master key.
// It does not reach for the log; CheckLog does.
func Open(ctx context.Context, config Config, logger *slog.Logger) (*Installation, error) {
	return open(ctx, config, logger, refuseDuringCopy)
}

// precheck may refuse a database before anything in it is changed.
type precheck func(context.Context, *Installation) error

func open(ctx context.Context, config Config, logger *slog.Logger, check precheck) (*Installation, error) {
	dir, err := filepath.Abs(string(cmp.Or(config.Data, datadir.Default())))
	if err != nil {
		return nil, err
	}
	i := &Installation{
		Dir:            datadir.Dir(dir),
		MasterKeyInDir: config.MasterKey == "",
		Alone:          config.DatabaseURL == "" && config.EventStoreURL == "",
		config:         config,
		logger:         logger,
	}
	if err := i.open(ctx, check); err != nil {
		return nil, errors.Join(err, i.Close())
	}
	return i, nil
}

// Reconnect opens the same installation again, with connections and caches of its own. The private PostgreSQL
// stays with the Installation that started it.
func (i *Installation) Reconnect(ctx context.Context) (*Installation, error) {
	next := &Installation{
		Dir: i.Dir, MasterKeyInDir: i.MasterKeyInDir, Alone: i.Alone, config: i.config, logger: i.logger, bound: i.bound,
	}
	if err := next.open(ctx, refuseEmptied); err != nil {
		next.Disconnect()
		return nil, err
	}
	return next, nil
}

// refuseEmptied keeps a running instance from setting up a new installation in a database that is being restored.
func refuseEmptied(ctx context.Context, i *Installation) error {
	if err := refuseDuringCopy(ctx, i); err != nil || !i.bound {
		return err
	}
	errEmpty := errors.New("the database holds no installation; finish restoring it, or restart Rollbook to begin a new one")
	if installed, err := i.isInstalled(ctx); err != nil || !installed {
		return cmp.Or(err, errEmpty)
	}
	if b, err := i.Binding(ctx); err != nil || b.Store == "" {
		return cmp.Or(err, errEmpty)
	}
	return nil
}

func (i *Installation) open(ctx context.Context, check precheck) (err error) {
	if i.config.EventStoreURL != "" {
		log, err := esdb.Open(i.config.EventStoreURL, i.logger)
		if err != nil {
			return err
		}
		i.Log, i.RecentLog, i.Store = log, log, EventStoreDB
		i.onClose(log.Close)
	}
	if i.config.DatabaseURL == "" {
		if err := i.Dir.Create(); err != nil {
			return err
		}
		if i.private, err = localpg.Start(ctx, localpg.Config{Dir: i.Dir.Postgres(), Log: i.logger}); err != nil {
			return err
		}
		i.config.DatabaseURL = i.private.URL()
	}
	i.Pin = pg.NewPin()
	if i.Writes, err = i.connect(ctx, i.Pin.CheckTransactions); err != nil {
		return err
	}
	if err := check(ctx, i); err != nil {
		return err
	}
	if err := pg.WarnIfNoConnectionCheck(ctx, i.Writes); err != nil {
		return err
	}
	if err := pg.Migrate(ctx, i.Writes); err != nil {
		return err
	}
	if err := i.Pin.Set(ctx, i.Writes); err != nil {
		return err
	}
	if i.Reads, err = i.connect(ctx, i.Pin.CheckConnections); err != nil {
		return err
	}
	if i.Master, err = i.loadMasterKey(ctx, i.config.MasterKey); err != nil {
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

func (i *Installation) connect(ctx context.Context, check func(*pgxpool.Config)) (*pgxpool.Pool, error) {
	pool, err := pg.Connect(ctx, i.config.DatabaseURL, poolSize(), check)
	if err == nil {
		i.onClose(pool.Close)
	}
	return pool, err
}

func (i *Installation) onClose(stop func()) { i.closers = append(i.closers, stop) }

// Disconnect closes all connections, once those in use are released. It leaves the private PostgreSQL running.
func (i *Installation) Disconnect() {
	for _, stop := range slices.Backward(i.closers) {
		stop()
	}
	i.closers = nil
}

// Close undoes Open.
func (i *Installation) Close() error {
	i.Disconnect()
	if i.private != nil {
		return i.private.Stop()
	}
	return nil
}
