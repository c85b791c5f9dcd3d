package keyring

import (
	"context"
	"fmt"

	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/pg"
)

const rewrapPage = 5000

// Rewrap wraps every data key under another master key. Nothing else may use the database.
func Rewrap(ctx context.Context, tx *pg.Tx, from, to masterkey.Key) error {
	unwrap, wrap := from.Derive(masterkey.WrapDataKeys).Cipher(), to.Derive(masterkey.WrapDataKeys).Cipher()
	for after := ""; ; {
		var s stored
		var owners []string
		var wrapped [][]byte
		tx.QueueRows(`SELECT owner, wrapped FROM data_keys WHERE owner > $1 AND wrapped IS NOT NULL ORDER BY owner LIMIT $2`,
			[]any{after, rewrapPage}, []any{&s.Owner, &s.Wrapped}, func() error {
				key, err := unwrap.Open(s.Wrapped, []byte(s.Owner))
				if err != nil {
					return fmt.Errorf("the data key of %s is damaged: %w", s.Owner, err)
				}
				owners, wrapped = append(owners, s.Owner), append(wrapped, wrap.Seal(key, []byte(s.Owner)))
				return nil
			})
		if err := tx.Flush(ctx); err != nil || len(owners) == 0 {
			return err
		}
		last := owners[len(owners)-1]
		// The range keeps each page from scanning the whole table.
		tx.Queue(`
			UPDATE data_keys k SET wrapped = n.wrapped FROM unnest($1::text[], $2::bytea[]) AS n (owner, wrapped)
			WHERE k.owner = n.owner AND k.owner > $3 AND k.owner <= $4`,
			owners, wrapped, after, last)
		after = last
	}
}
