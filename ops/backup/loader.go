package backup

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/deliveries"
	"github.com/rollbook/rollbook/ops/archive"
)

const batchBytes = 1 << 20

// loader is an archive.Visitor that stores what it sees in PostgreSQL, in batches.
type loader struct {
	ctx     context.Context
	pool    *pgxpool.Pool
	columns map[string][]string

	table string
	rows  []byte // the elements of a JSON array

	events     [][]any
	eventBytes int
	position   int64
	// webhooks is nil until the rows, which hold its checkpoint, are stored.
	webhooks *deliveries.Renumbering
}

func (l *loader) Row(row archive.Row) error {
	if !slices.Contains(includedTables, row.Table) {
		return nil // An earlier release kept it.
	}
	if row.Table != l.table || len(l.rows) > batchBytes {
		if err := l.storeRows(); err != nil {
			return err
		}
	}
	if len(l.rows) > 0 {
		l.rows = append(l.rows, ',')
	}
	l.table = row.Table
	l.rows = append(l.rows, row.Values...)
	return nil
}

func (l *loader) storeRows() error {
	if len(l.rows) == 0 {
		return nil
	}
	var names []string
	for _, column := range l.columns[l.table] {
		names = append(names, pgx.Identifier{column}.Sanitize())
	}
	_, err := l.pool.Exec(l.ctx, fmt.Sprintf(`
		INSERT INTO %[1]s (%[2]s) OVERRIDING SYSTEM VALUE
		SELECT %[2]s FROM json_populate_recordset(NULL::%[1]s, ('[' || $1 || ']')::json)`,
		l.table, strings.Join(names, ", ")), string(l.rows))
	if err != nil {
		return fmt.Errorf("cannot fill the table %s: %w", l.table, err)
	}
	l.rows = l.rows[:0]
	return nil
}

// Event numbers the log from 1 with no gaps, as the store does.
// So a log that comes from PostgreSQL keeps its positions.
func (l *loader) Event(r eventstore.Record) (err error) {
	if l.webhooks == nil {
		if err := l.storeRows(); err != nil {
			return err
		}
		if l.webhooks, err = deliveries.ReadRenumbering(l.ctx, l.pool); err != nil {
			return err
		}
	}
	l.position++
	l.webhooks.Note(r.Position, eventstore.Position{Major: uint64(l.position)})
	l.events = append(l.events, []any{
		l.position, r.Stream, r.Version, [16]byte(r.ID), r.Type, notNull(r.Metadata), notNull(r.Data),
	})
	l.eventBytes += r.Size()
	if l.eventBytes > batchBytes {
		return l.storeEvents()
	}
	return nil
}

func notNull(data []byte) []byte {
	if data == nil {
		return []byte{}
	}
	return data
}

func (l *loader) storeEvents() error {
	_, err := l.pool.CopyFrom(l.ctx, pgx.Identifier{"events"},
		[]string{"position", "stream", "version", "id", "type", "metadata", "data"}, pgx.CopyFromRows(l.events))
	if err != nil {
		return fmt.Errorf("cannot store events: %w", err)
	}
	l.events, l.eventBytes = l.events[:0], 0
	return nil
}

// finish stores the last batch, and updates the positions, sequences and statistics that depend on all the data.
func (l *loader) finish() error {
	if l.webhooks == nil {
		return errors.New("the backup holds no events")
	}
	if err := l.storeEvents(); err != nil {
		return err
	}
	return pg.Transact(l.ctx, l.pool, tableTimeout, func(tx *pg.Tx) error {
		l.webhooks.Queue(tx)
		tx.Queue(`UPDATE log_binding SET first_event = (SELECT id FROM events WHERE position = 1)`)
		tx.Queue(`SELECT setval(pg_get_serial_sequence('webhook_deliveries', 'serial'), max(serial)) FROM webhook_deliveries`)
		tx.Queue(`ANALYZE events, ` + strings.Join(includedTables, ", "))
		return nil
	})
}
