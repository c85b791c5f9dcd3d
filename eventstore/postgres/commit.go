package postgres

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/eventstore/bulkappend"
	"github.com/rollbook/rollbook/internal/pg"
)

const commitLimit = 5 * time.Second

// queued holds the appends of one caller, who waits until gone is closed.
type queued struct {
	appends []eventstore.Append
	gone    <-chan struct{}
}

func (q queued) judge(l *ledger) []bulkappend.Outcome {
	outcomes := make([]bulkappend.Outcome, len(q.appends))
	for i, a := range q.appends {
		select {
		case <-q.gone:
			// A repeat may have been refused since. One that is still to come waits for the lock, and sees this commit.
			outcomes[i].Err = failure("append", context.Canceled)
		default:
			outcomes[i].Position, outcomes[i].Err = l.admit(a)
		}
	}
	return outcomes
}

// commit stores a group of appends in one transaction. Only a lone caller's large batch is worth a guess,
// and only if that would accept all of it: no index catches a wrong refusal.
func (s *Store) commit(ctx context.Context, group []queued) (outcomes [][]bulkappend.Outcome, err error) {
	if len(group) > 1 || len(group[0].appends) < pg.CopyRows || !fitEmptyLog(group[0].appends) {
		return s.transact(ctx, group, false)
	}
	err = s.shortcut.Try(ctx, s.writerPool, func(guess bool) (err error) {
		outcomes, err = s.transact(ctx, group, guess)
		return err
	})
	return outcomes, err
}

// transact takes one round trip to lock the log and read what the appends depend on. Another writes those that are accepted,
// unless they are enough for a COPY. With guess it reads only the head, and a stream or claim that is not new fails the transaction.
func (s *Store) transact(ctx context.Context, group []queued, guess bool) ([][]bulkappend.Outcome, error) {
	appends := make([]eventstore.Append, 0, len(group))
	for _, q := range group {
		appends = append(appends, q.appends...)
	}
	l, outcomes := newLedger(len(appends)), make([][]bulkappend.Outcome, len(group))
	err := pg.Transact(ctx, s.writerPool, commitLimit, func(tx *pg.Tx) error {
		tx.Lock(pg.LockLog)
		if guess {
			tx.QueueRows(selectHead, nil, []any{&l.head}, func() error { return nil })
		} else {
			queueStreamReads(tx, l, appends)
			queueClaimReads(tx, l, appends)
		}
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		for i, q := range group {
			outcomes[i] = q.judge(l)
		}
		queueEventWrites(tx, l.records)
		queueClaimWrites(tx, l)
		return nil
	})
	if err != nil {
		return nil, err
	}
	s.tail.publish(l.head, l.records)
	if len(l.records) > 0 {
		select {
		case s.appended <- struct{}{}:
		default: // A notification is due already.
		}
	}
	return outcomes, nil
}

// queueStreamReads reads the log's head, each stream's version, and what lies where each append
// would put its last event, which tells a retry from a conflict.
func queueStreamReads(tx *pg.Tx, l *ledger, appends []eventstore.Append) {
	streams, lastVersions := make([]string, len(appends)), make([]int64, len(appends))
	for i, a := range appends {
		last := lastSlot(a)
		streams[i], lastVersions[i] = last.stream, last.version
	}
	var at slot
	var version int64
	var found occupant
	tx.QueueRows(`
		SELECT (`+selectHead+`), s.version, a.stream, a.version, e.id, coalesce(e.position, 0)
		FROM unnest($1::text[], $2::bigint[]) AS a (stream, version)
		CROSS JOIN LATERAL (SELECT coalesce(max(version), 0) FROM events WHERE stream = a.stream) s (version)
		LEFT JOIN LATERAL (
			SELECT id, position FROM events WHERE s.version >= a.version AND stream = a.stream AND version = a.version LIMIT 1
		) e ON true`,
		[]any{streams, lastVersions},
		[]any{&l.head, &version, &at.stream, &at.version, &found.id, &found.position},
		func() error {
			l.versions[at.stream] = version
			if found.position != 0 {
				l.occupants[at] = found
			}
			return nil
		})
}

func queueClaimReads(tx *pg.Tx, l *ledger, appends []eventstore.Append) {
	var values []string
	for _, a := range appends {
		values = append(append(values, a.Claim...), a.Release...)
	}
	if len(values) == 0 {
		return
	}
	var value, stream string
	tx.QueueRows(`SELECT value, stream FROM claims WHERE value = ANY ($1)`,
		[]any{values}, []any{&value, &stream},
		func() error {
			l.holders[value], l.storedHolders[value] = stream, stream
			return nil
		})
}

func queueEventWrites(tx *pg.Tx, records []eventstore.Record) {
	if len(records) == 0 {
		return
	}
	n := len(records)
	positions, versions, ids := make([]int64, n), make([]int64, n), make([][16]byte, n)
	streams, types := make([]string, n), make([]string, n)
	metadata, data := make([][]byte, n), make([][]byte, n)
	for i, r := range records {
		positions[i], versions[i], ids[i] = number(r.Position), r.Version, r.ID
		streams[i], types[i] = r.Stream, r.Type
		metadata[i], data[i] = notNull(r.Metadata), notNull(r.Data)
	}
	tx.Insert("events",
		pg.Int("position", positions), pg.Text("stream", streams), pg.Int("version", versions), pg.UUID("id", ids),
		pg.Text("type", types), pg.Bytes("metadata", metadata), pg.Bytes("data", data))
}

func notNull(bytes []byte) []byte {
	if bytes == nil {
		return []byte{}
	}
	return bytes
}

// queueClaimWrites need not look for conflicts, as claims change only under the log's lock.
func queueClaimWrites(tx *pg.Tx, l *ledger) {
	var released, values, streams []string
	for value, stream := range l.holders {
		before := l.storedHolders[value]
		if stream != before && before != "" {
			released = append(released, value)
		}
		if stream != before && stream != "" {
			values, streams = append(values, value), append(streams, stream)
		}
	}
	if len(released) > 0 {
		tx.Queue(`DELETE FROM claims WHERE value = ANY ($1)`, released)
	}
	tx.Insert("claims", pg.Text("value", values), pg.Text("stream", streams))
}
