package database

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/batch"
)

// Pipeline sends concurrent lookups to the database in one round trip, which costs both sides far
// less than one each. A lookup is always sent after it was asked for, so it is as fresh as any query.
type Pipeline struct {
	pool   *pgxpool.Pool
	runner *batch.Runner[func(*pgx.Batch), struct{}]
}

// NewPipeline starts a Pipeline. It has a connection of its own to the pool's database.
func NewPipeline(pool *pgxpool.Pool) *Pipeline {
	pool = Dedicated(pool)
	return &Pipeline{pool: pool, runner: batch.NewRunner(func(ctx context.Context, lookups []func(*pgx.Batch)) ([]struct{}, error) {
		var trip pgx.Batch
		for _, queue := range lookups {
			queue(&trip)
		}
		return make([]struct{}, len(lookups)), pool.SendBatch(ctx, &trip).Close()
	})}
}

// Close stops the Pipeline.
func (p *Pipeline) Close() {
	p.runner.Close()
	p.pool.Close()
}

// Lookup returns what read makes of each row of a query. The query shares its fate with others,
// so it must be quick, and its arguments must be ones that PostgreSQL accepts.
func Lookup[T any](ctx context.Context, p *Pipeline, sql string, args []any, read pgx.RowToFunc[T]) ([]T, error) {
	var all []T
	if _, err := p.runner.Do(ctx, func(trip *pgx.Batch) { queueCollect(trip, sql, args, read, &all) }); err != nil {
		return nil, err
	}
	return all, nil
}

func queueCollect[T any](trip *pgx.Batch, sql string, args []any, read pgx.RowToFunc[T], into *[]T) {
	trip.Queue(sql, args...).Query(func(rows pgx.Rows) (err error) {
		*into, err = pgx.CollectRows(rows, read)
		return err
	})
}
