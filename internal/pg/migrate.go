package pg

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

//go:embed migrations/*.sql
var migrations embed.FS

// Migrate brings the tables that are not read models up to date. Instances that start together take turns.
func Migrate(ctx context.Context, pool *pgxpool.Pool) error {
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	db := stdlib.OpenDB(*pool.Config().ConnConfig)
	defer db.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files, goose.WithTableName("migrations"))
	if err != nil {
		return err
	}

	// The lock belongs to a transaction beside goose's own, since PgBouncer breaks session locks.
	err = Transact(ctx, pool, time.Hour, func(tx *Tx) error {
		tx.Lock(LockMigrations)
		if err := tx.Flush(ctx); err != nil {
			return err
		}
		stored, known, err := provider.GetVersions(ctx)
		if err != nil {
			return err
		}
		if stored > known {
			return fmt.Errorf("a newer Rollbook took it to schema %d, and this one knows only %d", stored, known)
		}
		_, err = provider.Up(ctx)
		return err
	})
	if err != nil {
		return fmt.Errorf("cannot migrate the database: %w", err)
	}
	return nil
}
