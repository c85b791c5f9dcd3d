package keyring

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/rollbook/rollbook/internal/pg"
)

// hasPrefix is true of the owners that start with $1, as a range of the primary key. Owners are ASCII.
const hasPrefix = `owner > $1 AND owner < $1 || chr(127)`

// Owners returns, in order, up to limit of the owners who have a key, start with a prefix and follow another.
func (r *Ring) Owners(ctx context.Context, prefix, after string, limit int) ([]string, error) {
	rows, _ := r.pool.Query(ctx, `
		SELECT owner FROM data_keys WHERE `+hasPrefix+` AND owner > $2 AND erased_at IS NULL ORDER BY owner LIMIT $3`,
		prefix, after, limit)
	owners, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, fmt.Errorf("list data keys: %w", err)
	}
	return owners, nil
}

// QueueErasePrefix is QueueErase for all owners that start with a prefix.
func QueueErasePrefix(tx *pg.Tx, prefix string, at time.Time) {
	tx.Queue(`UPDATE data_keys SET wrapped = NULL, erased_at = $2 WHERE `+hasPrefix+` AND erased_at IS NULL`, prefix, at)
}
