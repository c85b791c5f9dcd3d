package installation

import (
	"context"
	"errors"
)

// OpenEmpty is OpenStopped for a restore.
// It creates the installation, or opens one that holds nothing but an unfinished restore.
func OpenEmpty(ctx context.Context, config Config) (*Installation, error) {
	return open(ctx, config, warningLogger(), func(ctx context.Context, i *Installation) error {
		// Checking before the lock reports a non-empty database without asking to stop its servers first.
		if err := requireEmpty(ctx, i); err != nil {
			return err
		}
		if err := lockExclusively(ctx, i); err != nil {
			return err
		}
		return requireEmpty(ctx, i)
	})
}

func requireEmpty(ctx context.Context, i *Installation) error {
	if installed, err := i.isInstalled(ctx); err != nil || !installed {
		return err
	}
	var used bool
	err := i.Writes.QueryRow(ctx, `
		SELECT coalesce((SELECT store <> $1 FROM log_binding), EXISTS (SELECT FROM data_keys) OR EXISTS (SELECT FROM events))`,
		Restoring).Scan(&used)
	if err == nil && used {
		return errors.New("that installation is not empty, and a restore never overwrites one; name a new --data or an empty database")
	}
	return err
}
