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

	"github.com/rollbook/rollbook/cmd/rollbook/internal/datadir"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/postgres"
	"github.com/rollbook/rollbook/internal/database"
	"github.com/rollbook/rollbook/internal/keyring"
	"github.com/rollbook/rollbook/internal/localpg"
	"github.com/rollbook/rollbook/internal/masterkey"
)

// poolSize follows the cores, as more connections than they can keep busy only make each other's caches cold.
func poolSize() int32 { return int32(min(max(4, 2*runtime.GOMAXPROCS(0)), 16)) }

// Flags say where an installation is.
type Flags struct {
	Data        datadir.Dir `placeholder:"DIR" help:"The data directory. By default the user's own, or /var/lib/rollbook for root."`
	DatabaseURL string      `name:"database-url" placeholder:"URL" help:"Use this PostgreSQL (15 or newer) in place of a private one in the data directory."`
	MasterKey   string      `placeholder:"KEY" help:"The text of master.key, for further instances. Prefer the variable, as others can see a flag."`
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

	closers []func() error
}

// Open starts the private PostgreSQL if there is no other, migrates the database and checks the master key.
func Open(ctx context.Context, flags Flags, logger *slog.Logger) (*Installation, error) {
	dir, err := filepath.Abs(string(cmp.Or(flags.Data, datadir.Default())))
	if err != nil {
		return nil, err
	}
	i := &Installation{Dir: datadir.Dir(dir), MasterKeyInDir: flags.MasterKey == ""}
	if err := i.open(ctx, flags, logger); err != nil {
		return nil, errors.Join(err, i.Close())
	}
	return i, nil
}

func (i *Installation) open(ctx context.Context, flags Flags, logger *slog.Logger) (err error) {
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
	for _, pool := range []**pgxpool.Pool{&i.Writes, &i.Reads} {
		if *pool, err = database.Connect(ctx, url, poolSize()); err != nil {
			return err
		}
		i.onClose((*pool).Close)
	}
	if err := database.Migrate(ctx, i.Writes); err != nil {
		return err
	}
	if i.Master, err = i.loadMasterKey(ctx, flags.MasterKey); err != nil {
		return err
	}
	i.Keys = keyring.New(i.Writes, i.Master)
	i.onClose(i.Keys.Close)
	log := postgres.New(i.Writes)
	i.Log = log
	i.onClose(log.Close)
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
