package accesslog

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	flushInterval = time.Second
	flushTimeout  = 5 * time.Second
)

var errNotWritten = domain.Errorf(domain.CodeUnavailable, "the access log cannot be written; try again")

// Log writes a Buffer to PostgreSQL, and reads entries back.
type Log struct {
	*Buffer
	pool *pgxpool.Pool
	keys *keyring.Ring
	// ownKey seals the addresses that are no user's.
	ownKey seal.Key
	// flushing is a lock that can be waited for under a context.
	flushing chan struct{}
}

// New returns a Log on a migrated database. A Buffer serves one Log at a time.
func New(buffer *Buffer, pool *pgxpool.Pool, keys *keyring.Ring, master masterkey.Key) *Log {
	return &Log{
		Buffer: buffer, pool: pool, keys: keys, ownKey: master.Derive(masterkey.SealAccessLog),
		flushing: make(chan struct{}, 1),
	}
}

// Run writes the buffer every second, and once more when ctx ends.
func (l *Log) Run(ctx context.Context, logger *slog.Logger) {
	for stopping := false; !stopping; {
		select {
		case <-time.After(flushInterval):
		case <-ctx.Done():
			stopping = true
		}
		if err := l.flush(context.WithoutCancel(ctx), stopping); err != nil {
			logger.Error("cannot write the access log", "waitingEntries", l.Len(), "error", err)
		}
	}
}

// AwaitRoom returns at once unless the buffer is full or overdue. Then it writes the buffer, or refuses.
func (l *Log) AwaitRoom(ctx context.Context) error {
	if !l.isBehind() {
		return nil
	}
	return l.flush(ctx, false)
}

// Flush makes every entry that this instance has so far durable.
func (l *Log) Flush(ctx context.Context) error { return l.flush(ctx, true) }

func (l *Log) flush(ctx context.Context, withCounts bool) error {
	ctx, cancel := context.WithTimeout(ctx, flushTimeout)
	defer cancel()
	select {
	case l.flushing <- struct{}{}:
		defer func() { <-l.flushing }()
	case <-ctx.Done():
		return fmt.Errorf("%w: %w", errNotWritten, ctx.Err())
	}
	const rowsPerCommit = 1000 // So that a backlog shrinks even if it cannot be written within one timeout.
	now := time.Now()
	for rows := range slices.Chunk(l.closeRows(now, withCounts), rowsPerCommit) {
		if err := l.write(ctx, rows); err != nil {
			return fmt.Errorf("%w: %w", errNotWritten, err)
		}
		l.drop(len(rows), now)
	}
	return nil
}

// insertRow skips the row of a tenant that was erased while it waited.
const insertRow = `
	INSERT INTO access_log
		(tenant, second, id, kind, actor_kind, actor_id, route, method, everyone, owner, address, buckets, entries)
	SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13
	WHERE NOT EXISTS (SELECT FROM data_keys WHERE owner = $14 AND erased_at IS NOT NULL)
	ON CONFLICT DO NOTHING`

func (l *Log) write(ctx context.Context, rows []*row) error {
	owners := make([]string, len(rows))
	for i, r := range rows {
		owners[i] = r.owner
	}
	keys, err := l.keysOf(ctx, owners)
	if err != nil {
		return err
	}
	return pg.Transact(ctx, l.pool, flushTimeout, func(tx *pg.Tx) error {
		for _, r := range rows {
			var address []byte
			if key, ok := keys[r.owner]; ok && r.Address.IsValid() {
				address = key.Seal(r.Address.AsSlice(), r.id[:])
			}
			entries, err := json.Marshal(r.items)
			if err != nil {
				return err
			}
			tx.Queue(insertRow, r.Tenant, time.Unix(r.second, 0), r.id, r.Kind, r.Actor.Kind, r.Actor.ID, r.Route, r.Method,
				r.Everyone, r.owner, address, r.buckets(), entries, streams.Tenant(r.Tenant).String())
		}
		return nil
	})
}

// keysOf returns the keys of those owners who have one now. After a failover, some may never have existed.
func (l *Log) keysOf(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	owners = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(owners))), func(o string) bool { return o == "" })
	keys := map[string]seal.Key{}
	if len(owners) > 0 {
		unknown, err := l.keys.WithoutKey(ctx, owners)
		if err != nil {
			return nil, err
		}
		found, err := l.keys.Uncached().Keys(ctx, slices.DeleteFunc(owners, func(o string) bool { return unknown[o] }))
		if err != nil {
			return nil, err
		}
		maps.Copy(keys, found)
	}
	keys[""] = l.ownKey
	return keys, nil
}

func (r *row) buckets() []int16 {
	buckets := make([]int16, 0, r.weight)
	if r.Everyone {
		buckets = append(buckets, everyoneBucket)
	}
	for _, item := range r.items {
		for _, id := range item.Users {
			buckets = append(buckets, bucket(r.Tenant, id))
		}
	}
	slices.Sort(buckets)
	return slices.Compact(buckets)
}

// Sweep removes the entries that are older than a retention, a few rows at a time.
func (l *Log) Sweep(ctx context.Context, retention time.Duration) error {
	const batchSize = 1000
	for removed := int64(batchSize); removed == batchSize; {
		tag, err := l.pool.Exec(ctx, `
			DELETE FROM access_log WHERE ctid = ANY (ARRAY(
				SELECT ctid FROM access_log WHERE second < $1 ORDER BY second LIMIT $2 FOR UPDATE SKIP LOCKED))`,
			time.Now().Add(-retention), batchSize)
		if err != nil {
			return fmt.Errorf("sweep the access log: %w", err)
		}
		removed = tag.RowsAffected()
	}
	return nil
}
