// Package tenantrows removes a deleted tenant's rows from the tables that lie outside the log and the read models.
// It finds those tables by their columns, so a new one needs no code here: tenant holds a tenant's id,
// and owner the name of a stream.
package tenantrows

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// batchSize keeps each statement short.
const batchSize = 5000

var conditions = map[string]string{"tenant": `tenant = $1`, "owner": `split_part(owner, '/', 2) = $1`}

// Store removes rows.
type Store struct {
	pool *pgxpool.Pool
}

// NewStore returns a Store.
func NewStore(pool *pgxpool.Pool) *Store { return &Store{pool} }

// Remove is safe to repeat. It leaves data_keys, whose marks tell an erased key from a lost one.
func (s *Store) Remove(ctx context.Context, tenantID string) error {
	type column struct{ Table, Name string }
	rows, _ := s.pool.Query(ctx, `
		SELECT c.oid::regclass::text, a.attname::text FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid
		WHERE c.relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'data_keys'::regclass)
		  AND c.relkind = 'r' AND c.relname <> 'data_keys' AND pg_has_role(c.relowner, 'USAGE')
		  AND a.attname IN ('tenant', 'owner') AND a.atttypid = 'text'::regtype`)
	columns, err := pgx.CollectRows(rows, pgx.RowToStructByPos[column])
	if err != nil {
		return fmt.Errorf("find the tables that hold tenants' rows: %w", err)
	}
	for _, c := range columns {
		remove := fmt.Sprintf(`DELETE FROM %[1]s WHERE ctid = ANY (ARRAY(SELECT ctid FROM %[1]s WHERE %[2]s LIMIT $2))`,
			c.Table, conditions[c.Name])
		for removed := true; removed; {
			tag, err := s.pool.Exec(ctx, remove, tenantID, batchSize)
			if err != nil {
				return fmt.Errorf("remove a tenant's rows from %s: %w", c.Table, err)
			}
			removed = tag.RowsAffected() > 0
		}
	}
	return nil
}
