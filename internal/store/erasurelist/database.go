package erasurelist

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/event/streams"
)

const batchSize = 5000

// Done returns the erasures that a database has carried out. Each left a mark in place of a data key.
func Done(ctx context.Context, pool *pgxpool.Pool) ([]Erasure, error) {
	return query(ctx, pool, `SELECT owner, erased_at FROM data_keys WHERE erased_at IS NOT NULL ORDER BY erased_at, owner`)
}

// Schedule has those of the erasures repeated that a database has not carried out, and returns their number.
// No instance starts to serve until that is done.
func Schedule(ctx context.Context, pool *pgxpool.Pool, erasures []Erasure) (scheduled int64, _ error) {
	for batch := range slices.Chunk(erasures, batchSize) {
		names, times := make([]string, len(batch)), make([]time.Time, len(batch))
		for i, e := range batch {
			names[i], times[i] = e.Stream.String(), e.Time
		}
		// The order keeps two instances from deadlocking.
		tag, err := pool.Exec(ctx, `
			INSERT INTO pending_erasures (stream, erased_at)
			SELECT * FROM unnest($1::text[], $2::timestamptz[]) AS e (stream, erased_at)
			WHERE NOT EXISTS (SELECT FROM data_keys WHERE owner = e.stream AND erased_at IS NOT NULL)
			ORDER BY 1
			ON CONFLICT (stream) DO UPDATE SET erased_at = greatest(pending_erasures.erased_at, excluded.erased_at)`,
			names, times)
		if err != nil {
			return scheduled, fmt.Errorf("schedule erasures: %w", err)
		}
		scheduled += tag.RowsAffected()
	}
	return scheduled, nil
}

// Pending returns the erasures that are scheduled and not yet repeated.
func Pending(ctx context.Context, pool *pgxpool.Pool) ([]Erasure, error) {
	return query(ctx, pool, `SELECT stream, erased_at FROM pending_erasures ORDER BY erased_at, stream`)
}

// Finish takes an erasure off the schedule. If its stream has never had a key, it leaves a mark in place of one,
// so that the id stays used and every instance lists it.
func Finish(ctx context.Context, pool *pgxpool.Pool, e Erasure) error {
	_, err := pool.Exec(ctx, `
		WITH finished AS (DELETE FROM pending_erasures WHERE stream = $1)
		INSERT INTO data_keys (owner, erased_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		e.Stream.String(), e.Time)
	if err != nil {
		return fmt.Errorf("finish an erasure: %w", err)
	}
	return nil
}

func query(ctx context.Context, pool *pgxpool.Pool, sql string) (found []Erasure, _ error) {
	var name string
	var at time.Time
	rows, _ := pool.Query(ctx, sql) // ForEachRow reports the query's error too.
	_, err := pgx.ForEachRow(rows, []any{&name, &at}, func() error {
		stream, err := streams.Parse(name)
		if isListed(stream) {
			found = append(found, Erasure{stream, at})
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("read erasures: %w", err)
	}
	return found, nil
}
