package pg

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"
)

// expiringTables lists the tables whose rows count only until their expires_at.
var expiringTables = []string{
	"idempotency_keys", "outbox", "rate_counters", "signing_keys", "link_tokens", "verification_codes",
	"webhook_deliveries", "console_sessions", "known_addresses", "invitations", "passkey_challenges",
	"app_signing_keys", "app_grants",
}

// Sweep removes expired rows, a few at a time so that it holds no lock for long.
func Sweep(ctx context.Context, pool *pgxpool.Pool) error {
	const batchSize = 1000
	for _, table := range expiringTables {
		for removed := int64(batchSize); removed == batchSize; {
			tag, err := pool.Exec(ctx, fmt.Sprintf(`
				DELETE FROM %[1]s
				WHERE ctid = ANY (ARRAY(SELECT ctid FROM %[1]s WHERE expires_at < now() LIMIT $1 FOR UPDATE SKIP LOCKED))`,
				table), batchSize)
			if err != nil {
				return fmt.Errorf("sweep %s: %w", table, err)
			}
			removed = tag.RowsAffected()
		}
	}
	return nil
}
