package installation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/datadir"
)

// OpenStopped opens an installation that exists, and that no instance is using.
func OpenStopped(ctx context.Context, flags Flags, logger *slog.Logger) (*Installation, error) {
	if dir := cmp.Or(flags.Data, datadir.Default()); flags.DatabaseURL == "" {
		if _, err := os.Stat(dir.Postgres()); err != nil {
			return nil, fmt.Errorf("there is no installation in %s; pass --data or --database-url", dir)
		}
	}
	return open(ctx, flags, logger, refuseIfInUse)
}

// refuseIfInUse looks for other instances' connections, while the pool has only one.
func refuseIfInUse(ctx context.Context, pool *pgxpool.Pool) error {
	var inUse, installed bool
	err := pool.QueryRow(ctx, `
		SELECT to_regclass('log_binding') IS NOT NULL, EXISTS (
			SELECT FROM pg_stat_activity
			WHERE datname = current_database() AND pid <> pg_backend_pid()
			  AND application_name = current_setting('application_name'))`).Scan(&installed, &inUse)
	switch {
	case err != nil:
		return err
	case !installed:
		return errors.New("there is no installation in that database; check --database-url")
	case inUse:
		return errors.New("another Rollbook is connected to this database; stop every instance first")
	}
	return nil
}
