package installation

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
)

// Store names where a log is kept.
type Store string

// The stores.
const (
	Postgres     Store = "postgres"
	EventStoreDB Store = "eventstoredb"
	// Restoring stands in a Binding until a restore has finished.
	Restoring Store = "restoring"
)

// ErrHalfRestored refuses a database whose Binding is Restoring.
var ErrHalfRestored = errors.New("a restore into this database has not finished; run `rollbook restore` again")

// Binding says which log a database belongs to. Its keys and read models are of no use with any other.
type Binding struct {
	Store      Store
	FirstEvent uuid.UUID
	// Copying identifies a copy to the other store while it is unfinished.
	Copying string
}

// Binding returns the zero Binding until the installation has finished its first start.
func (i *Installation) Binding(ctx context.Context) (b Binding, err error) {
	err = i.Writes.QueryRow(ctx, `SELECT store, first_event, copying FROM log_binding`).
		Scan(&b.Store, &b.FirstEvent, &b.Copying)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return b, fmt.Errorf("read which log the database belongs to: %w", err)
	}
	return b, nil
}

// BindLog ties the database to its log, which must not be empty, unless it is tied already.
func (i *Installation) BindLog(ctx context.Context) (err error) {
	defer func() { i.bound = i.bound || err == nil }()
	if b, err := i.Binding(ctx); err != nil || b.Store != "" {
		return err
	}
	first, err := i.Log.ReadAll(ctx, eventstore.Position{}, 1)
	if err != nil {
		return err
	}
	if len(first) == 0 {
		return errors.New("the event log is empty, though the read models are not")
	}
	_, err = i.Writes.Exec(ctx,
		`INSERT INTO log_binding (store, first_event) VALUES ($1, $2) ON CONFLICT DO NOTHING`, i.Store, first[0].ID)
	return err
}

// CheckLog refuses a log that the database does not belong to.
func (i *Installation) CheckLog(ctx context.Context) error {
	b, err := i.Binding(ctx)
	switch {
	case err != nil:
		return err
	case b.Store == Restoring:
		return ErrHalfRestored
	case b.Store == EventStoreDB && i.Store == Postgres:
		return errors.New("this database's event log is kept in EventStoreDB; pass --eventstore-url")
	case b.Store == Postgres && i.Store == EventStoreDB:
		return errors.New("this database's event log is kept in PostgreSQL; " +
			"drop --eventstore-url, or first move the log with `rollbook log copy --to eventstoredb`")
	}
	return i.CheckFirstEvent(ctx, i.Log, b)
}

// CheckFirstEvent refuses a log that does not begin as the database's own does.
func (i *Installation) CheckFirstEvent(ctx context.Context, log eventstore.Store, b Binding) error {
	errOtherLog := errors.New("the event log belongs to another Rollbook database; " +
		"check --database-url and --eventstore-url, or give this installation a namespace of its own")
	first, err := log.ReadAll(ctx, eventstore.Position{}, 1)
	switch {
	case err != nil:
		return err
	case b.Store == "":
		// The log may be one that a first start is still writing, or never finished. Then our keys decrypt it.
		if _, err = codec.Decode(ctx, i.Keys, first); errors.Is(err, keyring.ErrLost) || errors.Is(err, seal.ErrBroken) {
			return errOtherLog
		}
		return err
	case len(first) == 0:
		return errors.New("the event log is empty, but this database belongs to one that has events; " +
			"check where it is kept, or restore it")
	case first[0].ID != b.FirstEvent:
		return errOtherLog
	}
	return nil
}
