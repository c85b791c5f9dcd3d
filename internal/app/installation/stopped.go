package installation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/pg"
)

// OpenStopped opens an installation that exists, and that no instance is using. None can start until it is closed.
func OpenStopped(ctx context.Context, config Config) (*Installation, error) {
	return openStopped(ctx, config, false)
}

func openStopped(ctx context.Context, config Config, rotating bool) (*Installation, error) {
	if dir := cmp.Or(config.Data, datadir.Default()); config.DatabaseURL == "" {
		if _, err := os.Stat(dir.Postgres()); err != nil {
			return nil, fmt.Errorf("there is no installation in %s; pass --data or --database-url", dir)
		}
	}
	return open(ctx, config, warningLogger(), func(ctx context.Context, i *Installation) error {
		i.rotating = rotating
		if installed, err := i.isInstalled(ctx); err != nil || !installed {
			return cmp.Or(err, errors.New("there is no installation in that database; check --database-url"))
		}
		return lockExclusively(ctx, i)
	})
}

// warningLogger is the log of a command that someone is watching.
func warningLogger() *slog.Logger {
	return slog.New(slog.NewJSONHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))
}

func (i *Installation) isInstalled(ctx context.Context) (installed bool, err error) {
	err = i.Writes.QueryRow(ctx, `SELECT to_regclass('log_binding') IS NOT NULL`).Scan(&installed)
	return installed, err
}

var errCopying = errors.New("`rollbook log copy`, `rollbook restore` or `rollbook master-key rotate` is at work " +
	"on this database; wait until it has finished")

func refuseDuringCopy(ctx context.Context, i *Installation) error {
	copying, err := pg.LockLogCopy.IsHeld(ctx, i.Writes)
	if err == nil && copying {
		return errCopying
	}
	return err
}

var errPooled = errors.New("this command needs a session of its own; " +
	"point --database-url at PostgreSQL itself, not at a pooler")

// lockExclusively shuts new instances out, and then looks for the connections of others, while the pool has only one.
func lockExclusively(ctx context.Context, i *Installation) error {
	conn, err := pg.TakeSession(ctx, i.Writes)
	if errors.Is(err, pg.ErrPooled) {
		// The lock would stay in the pooler's session, and shut every instance out for good.
		return errPooled
	}
	if err != nil {
		return err
	}
	i.onClose(func() { _ = conn.Close(context.WithoutCancel(ctx)) })

	// The connections of a process that has just ended take a moment to go.
	for deadline := time.Now().Add(time.Second); ; time.Sleep(50 * time.Millisecond) {
		locked, err := pg.LockLogCopy.TryHold(ctx, conn)
		if err != nil {
			return err
		}
		var inUse bool
		err = conn.QueryRow(ctx, `
			SELECT EXISTS (
				SELECT FROM pg_stat_activity
				WHERE datname = current_database() AND pid <> pg_backend_pid()
				  AND application_name IN ('rollbook', current_setting('application_name')))`).Scan(&inUse)
		switch {
		case err != nil:
			return err
		case locked && !inUse:
			return nil
		case time.Now().Before(deadline):
		case !locked:
			return errCopying
		default:
			return errors.New("another Rollbook is connected to this database; stop every instance first")
		}
	}
}
