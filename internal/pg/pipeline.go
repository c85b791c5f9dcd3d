package pg

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/internal/pg/batch"
)

// Pipeline sends concurrent lookups to the database in one round trip, which costs both sides far
// less than one each. A lookup is always sent after it was requested, so it is as fresh as any query.
type Pipeline struct {
	pool   *pgxpool.Pool
	runner *batch.Runner[lookup, struct{}]
	merger merger
}

// lookup is a query, and the callback for each of its rows.
type lookup struct {
	sql  string
	args []any
	// texts stands in for args if the lookup may be merged with others of the same SQL.
	texts []string
	onRow func(pgx.CollectableRow) error
}

// NewPipeline starts a Pipeline. It has a connection of its own to the pool's database.
func NewPipeline(pool *pgxpool.Pool) *Pipeline {
	p := &Pipeline{pool: Dedicated(pool), merger: merger{}}
	p.runner = batch.NewRunner(p.send)
	return p
}

func (p *Pipeline) send(ctx context.Context, lookups []lookup) ([]struct{}, error) {
	err := sendPinned(ctx, p.pool, func(queries *pgx.Batch) {
		bySQL := map[string][]lookup{}
		for _, l := range lookups {
			if l.texts == nil {
				l.queue(queries)
			} else {
				bySQL[l.sql] = append(bySQL[l.sql], l)
			}
		}
		for _, group := range bySQL {
			p.merger.merge(group).queue(queries)
		}
	})
	return make([]struct{}, len(lookups)), err
}

// Close stops the Pipeline.
func (p *Pipeline) Close() {
	p.runner.Close()
	p.pool.Close()
}

// Lookup returns what read makes of each row of a query. If it fails, so do those sent with it,
// so it must be quick, and its arguments must be ones that PostgreSQL accepts.
func Lookup[T any](ctx context.Context, p *Pipeline, sql string, args []any, read pgx.RowToFunc[T]) ([]T, error) {
	return collect(ctx, p, lookup{sql: sql, args: args}, read)
}

// LookupByText is Lookup for a busy query whose parameters are all of the type text. Those that wait
// together run as one statement. read must get at the row through Scan.
func LookupByText[T any](
	ctx context.Context, p *Pipeline, sql string, texts []string, read pgx.RowToFunc[T],
) ([]T, error) {
	return collect(ctx, p, lookup{sql: sql, texts: texts}, read)
}

func collect[T any](ctx context.Context, p *Pipeline, l lookup, read pgx.RowToFunc[T]) ([]T, error) {
	var all []T
	l.onRow = func(row pgx.CollectableRow) error {
		value, err := read(row)
		all = append(all, value)
		return err
	}
	if _, err := p.runner.Do(ctx, l); err != nil {
		return nil, err
	}
	return all, nil
}

func (l lookup) queue(queries *pgx.Batch) {
	queries.Queue(l.sql, l.args...).Query(func(rows pgx.Rows) error {
		for rows.Next() {
			if err := l.onRow(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	})
}
