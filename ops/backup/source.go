package backup

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/ops/archive"
	"github.com/rollbook/rollbook/ops/logcopy"
)

const (
	// lockTimeout bounds the wait for each lock, and holdTimeout how long writes may then wait for us.
	lockTimeout = 15 * time.Second
	holdTimeout = 2 * time.Second
	// tableTimeout bounds a statement that goes through a whole table, at the pace of the download.
	tableTimeout = 24 * time.Hour
)

var (
	errLogDown        = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable; try again")
	errNotInitialized = domain.Errorf(domain.CodeUnavailable, "the first start has not finished; try again")
)

// Source makes archives of a running installation.
type Source struct {
	Installation *installation.Installation
}

// Backup writes an archive that holds every write which was acknowledged before the call.
func (s Source) Backup(ctx context.Context, caller domain.Caller, to io.Writer) error {
	if err := caller.Authorize(domain.ManageInstallation, ""); err != nil {
		return err
	}
	err := s.write(ctx, to)
	if errors.Is(err, eventstore.ErrUnavailable) {
		return fmt.Errorf("%w: %w", errLogDown, err)
	}
	return err
}

func (s Source) write(ctx context.Context, to io.Writer) error {
	checking, cancel := pg.WithDefaultTimeout(ctx)
	defer cancel()
	if err := s.Installation.CheckLog(checking); err != nil {
		return err
	}
	pool := pg.Dedicated(s.Installation.Writes)
	defer pool.Close()
	var out *archive.Writer
	var head eventstore.Position
	err := pg.TransactOnSnapshot(ctx, pool, tableTimeout, func(tx *pg.Tx) (err error) {
		if head, err = s.startSnapshot(ctx, tx); err != nil {
			return err
		}
		manifest, err := s.describe(ctx, tx)
		if err != nil {
			return err
		}
		if out, err = archive.NewWriter(to, manifest); err != nil {
			return err
		}
		for _, table := range includedTables {
			var values []byte
			tx.QueueRows(`SELECT row_to_json(t)::text FROM `+table+` t`, nil, []any{&values}, func() error {
				return out.Row(archive.Row{Table: table, Values: values})
			})
			if err := tx.Flush(ctx); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}

	// Events never change, so they need no snapshot, which would keep PostgreSQL from vacuuming.
	for record, err := range logcopy.Records(ctx, s.Installation.Log, eventstore.Position{}) {
		if err != nil {
			return err
		}
		if err := out.Event(record); err != nil {
			return err
		}
		if record.Position == head {
			return out.Finish()
		}
	}
	return fmt.Errorf("the event log no longer has the position %s", head)
}

// startSnapshot starts a transaction's snapshot, and returns the end of the log that belongs with it.
//
// The head is read first, as keys and files are durable before the events that need them. Only projections destroy
// either, and they wait meanwhile, so the snapshot shows no erasure or removal whose event lies beyond the head.
// One that is in the log and not yet in the snapshot is carried out by the restored installation.
// Webhooks wait too, so that no delivery or filter comes from an event that the archive lacks.
func (s Source) startSnapshot(ctx context.Context, snapshot *pg.Tx) (head eventstore.Position, err error) {
	// This finds a log that is down or slow before anything waits for it.
	if head, err = s.Installation.Log.Head(ctx); err != nil {
		return head, err
	} else if head == (eventstore.Position{}) {
		return head, errNotInitialized
	}
	pool := pg.Dedicated(s.Installation.Writes)
	defer pool.Close()
	err = pg.Transact(ctx, pool, lockTimeout, func(tx *pg.Tx) (err error) {
		deliveries.QueueHold(tx) // First, as no write waits for this one.
		tx.Lock(pg.LockProjections)
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(ctx, holdTimeout)
		defer cancel()
		if head, err = s.Installation.Log.Head(ctx); err != nil {
			return err
		}
		return snapshot.Flush(ctx)
	})
	return head, err
}

const selectSchema = `SELECT max(version_id) FROM migrations`

func (s Source) describe(ctx context.Context, tx *pg.Tx) (archive.Manifest, error) {
	m := archive.Manifest{
		Time:        time.Now().UTC().Truncate(time.Second),
		Fingerprint: s.Installation.Master.Fingerprint(),
		Columns:     map[string][]string{},
	}
	tx.Queue(selectSchema).QueryRow(func(row pgx.Row) error { return row.Scan(&m.Schema) })
	var table, column string
	tx.QueueRows(`
		SELECT name, attname::text FROM unnest($1::text[]) AS name, pg_attribute
		WHERE attrelid = name::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
		ORDER BY attnum`,
		[]any{includedTables}, []any{&table, &column}, func() error {
			m.Columns[table] = append(m.Columns[table], column)
			return nil
		})
	err := tx.Flush(ctx)
	return m, err
}
