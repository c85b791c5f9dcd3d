package localpg

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// cluster is a home with all that it takes to run PostgreSQL's programs on it.
type cluster struct {
	home     home
	log      *slog.Logger
	settings map[string]string

	account account
	binDir  string
	// inside is the path by which the account reaches the home.
	inside string
}

// prepare finds the account and the programs, and creates the cluster if there is none.
func (c *cluster) prepare(ctx context.Context, from source) error {
	data := c.home.path(dataName)
	major, err := majorVersionOf(data)
	if err != nil {
		return err
	}
	if c.account, err = chooseAccount(data, unprivilegedUsers); err != nil {
		return err
	}
	if err := c.grantAccess(); err != nil {
		return err
	}
	if c.binDir, err = from.find(ctx, major, c.account, c.log); err != nil {
		if major != anyVersion {
			return fmt.Errorf("the data in %s needs PostgreSQL %d: %w", data, major, err)
		}
		return err
	}
	if major == anyVersion {
		if err := c.create(ctx); err != nil {
			return fmt.Errorf("cannot create a PostgreSQL cluster in %s: %w", c.home, err)
		}
	}
	// A restored copy may have lost its owner and mode, and PostgreSQL insists on both.
	if err := errors.Join(c.account.chownTree(data), os.Chmod(data, 0o700)); err != nil {
		return fmt.Errorf("cannot hand the data to PostgreSQL's user: %w", err)
	}
	return nil
}

// majorVersionOf gives anyVersion where there is no cluster yet.
func majorVersionOf(data string) (int, error) {
	text, err := os.ReadFile(filepath.Join(data, "PG_VERSION"))
	if errors.Is(err, fs.ErrNotExist) {
		if entries, _ := os.ReadDir(data); len(entries) == 0 {
			return anyVersion, nil
		}
	} else if err != nil {
		return 0, fmt.Errorf("cannot read PostgreSQL's data: %w", err)
	}
	major, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("%s has files but no valid PG_VERSION; "+
			"restore it from a backup, or move it away to start empty", data)
	}
	return major, nil
}

// grantAccess lets the account into the home. It never changes a directory above the home:
// where one of those is closed, as /root is, the account comes in by an inherited descriptor.
func (c *cluster) grantAccess() error {
	c.inside = string(c.home)
	if c.account.isCurrent() {
		return nil
	}
	if err := os.Chmod(c.inside, 0o711); err != nil {
		return fmt.Errorf("cannot open PostgreSQL's directory to its user: %w", err)
	}
	if c.account.canReach(c.inside) {
		return nil
	}
	if _, err := os.Stat(descriptorDir); err != nil {
		return fmt.Errorf("PostgreSQL cannot run as root, and no other user can reach %s; "+
			"run Rollbook as another user", c.home)
	}
	c.inside = inheritedHome
	return nil
}

// create builds the cluster under another name, so that one which was interrupted is never mistaken for data.
func (c *cluster) create(ctx context.Context) error {
	// An initdb that outlived its parent must be gone before its directory is.
	lock, err := c.awaitIdle(ctx)
	if err != nil {
		return err
	}
	staging, inside := c.home.path(newDataName), filepath.Join(c.inside, newDataName)
	if err := errors.Join(unlock(lock), os.RemoveAll(staging)); err != nil {
		return err
	}
	if err := os.Mkdir(staging, 0o700); err != nil {
		return err
	}
	if err := c.account.chown(staging); err != nil {
		return err
	}

	err = c.run(ctx, "", "initdb", "--pgdata", inside, "--username", role, "--encoding", "UTF8", "--locale", "C",
		"--auth-local", "trust", "--auth-host", "reject", "--data-checksums", "--no-sync")
	if err != nil {
		return err
	}
	err = c.run(ctx, "CREATE DATABASE "+database,
		"postgres", "--single", "-F", "-D", inside, "-c", "exit_on_error=on", "postgres")
	if err != nil {
		return err
	}
	if err := appendTuning(filepath.Join(staging, "postgresql.conf")); err != nil {
		return err
	}
	if c.settings["fsync"] != "off" {
		if err := c.run(ctx, "", "initdb", "--pgdata", inside, "--sync-only"); err != nil {
			return err
		}
	}
	// os.Rename refuses to replace even an empty directory.
	if err := os.Remove(c.home.path(dataName)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := os.Rename(staging, c.home.path(dataName)); err != nil {
		return err
	}
	return errors.Join(syncDir(string(c.home)), syncDir(filepath.Dir(string(c.home))))
}

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
