package postgres

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/pg"
)

const commitTimeout = 5 * time.Second

// queued is an append whose caller waits until cancelled is closed.
type queued struct {
	append    eventstore.Append
	cancelled <-chan struct{}
}

type outcome struct {
	position eventstore.Position
	err      error
}

func (q queued) applyTo(c *commitState) outcome {
	select {
	case <-q.cancelled:
		// A repeat may have been refused since. One that is still to come waits for the lock, and sees this commit.
		return outcome{err: wrapError("append", context.Canceled)}
	default:
		position, err := c.apply(q.append)
		return outcome{position: position, err: err}
	}
}

// commit stores a group of appends in one transaction. It locks the log and reads what the appends depend on,
// and then writes those that are accepted.
func (s *Store) commit(ctx context.Context, group []queued) ([]outcome, error) {
	appends := make([]eventstore.Append, len(group))
	for i, q := range group {
		appends[i] = q.append
	}
	c := newCommitState(len(group))
	outcomes := make([]outcome, len(group))
	err := pg.Transact(ctx, s.writerPool, commitTimeout, func(tx *pg.Tx) error {
		tx.Lock(pg.LockLog)
		queueStreamReads(tx, c, appends)
		queueClaimReads(tx, c, appends)
		queueKeyReads(tx, c, appends)
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		for i, q := range group {
			outcomes[i] = q.applyTo(c)
		}
		queueKeyWrites(tx, c)
		queueEventWrites(tx, c.records)
		queueClaimWrites(tx, c)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, a := range c.withKeys {
		if a.KeyStored != nil {
			a.KeyStored()
		}
	}
	s.tail.publish(c.head, c.records)
	if len(c.records) > 0 {
		select {
		case s.appended <- struct{}{}:
		default: // A notification is due already.
		}
	}
	return outcomes, nil
}

// queueStreamReads reads the log's head, each stream's version, and what lies where each append
// would put its last event, which tells a retry from a conflict.
func queueStreamReads(tx *pg.Tx, c *commitState, appends []eventstore.Append) {
	streams, lastVersions := make([]string, len(appends)), make([]int64, len(appends))
	for i, a := range appends {
		last := lastSlot(a)
		streams[i], lastVersions[i] = last.stream, last.version
	}
	var at slot
	var version int64
	var found storedEvent
	tx.QueueRows(`
		SELECT (`+selectHead+`), s.version, a.stream, a.version, e.id, coalesce(e.position, 0)
		FROM unnest($1::text[], $2::bigint[]) AS a (stream, version)
		CROSS JOIN LATERAL (SELECT coalesce(max(version), 0) FROM events WHERE stream = a.stream) s (version)
		LEFT JOIN LATERAL (
			SELECT id, position FROM events WHERE s.version >= a.version AND stream = a.stream AND version = a.version LIMIT 1
		) e ON true`,
		[]any{streams, lastVersions},
		[]any{&c.head, &version, &at.stream, &at.version, &found.id, &found.position},
		func() error {
			c.versions[at.stream] = version
			if found.position != 0 {
				c.stored[at] = found
			}
			return nil
		})
}

func queueClaimReads(tx *pg.Tx, c *commitState, appends []eventstore.Append) {
	var values []string
	for _, a := range appends {
		values = append(append(values, a.Contested()...), a.Release...)
	}
	if len(values) == 0 {
		return
	}
	var value, stream string
	tx.QueueRows(`SELECT value, stream FROM claims WHERE value = ANY ($1)`,
		[]any{values}, []any{&value, &stream},
		func() error {
			c.holders[value], c.storedHolders[value] = stream, stream
			return nil
		})
}

// queueKeyReads finds the streams that bring a key but have one already, or the mark of its erasure.
// A key can be there without events: a log in EventStoreDB commits keys first, and may have moved here since.
func queueKeyReads(tx *pg.Tx, c *commitState, appends []eventstore.Append) {
	var owners []string
	for _, a := range appends {
		if a.DataKey != nil {
			owners = append(owners, a.Stream)
		}
	}
	if len(owners) == 0 {
		return
	}
	var owner string
	tx.QueueRows(`SELECT owner FROM data_keys WHERE owner = ANY ($1)`, []any{owners}, []any{&owner}, func() error {
		c.hasKey[owner] = true
		return nil
	})
}

func queueKeyWrites(tx *pg.Tx, c *commitState) {
	owners, keys := make([]string, len(c.withKeys)), make([][]byte, len(c.withKeys))
	for i, a := range c.withKeys {
		owners[i], keys[i] = a.Stream, a.DataKey
	}
	tx.Insert("data_keys", pg.Text("owner", owners), pg.Bytes("wrapped", keys))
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
		positions[i], versions[i], ids[i] = fromPosition(r.Position), r.Version, r.ID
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
func queueClaimWrites(tx *pg.Tx, c *commitState) {
	var released, values, streams []string
	for value, stream := range c.holders {
		before := c.storedHolders[value]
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
