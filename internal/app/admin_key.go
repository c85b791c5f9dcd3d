package app

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/store/adminkey"
)

const minAdminKeyLength = 32

var (
	errShortAdminKey    = errors.New("--admin-key must be at least 32 characters; `openssl rand -hex 32` makes a good one")
	errReplacedAdminKey = errors.New("the key in --admin-key or ROLLBOOK_ADMIN_KEY was replaced, and cannot be used again; " +
		"give the current key, a new one, or none")
)

// resolveAdminKey makes the given key current, if there is one. It returns the current key, or nothing if this
// instance has no copy of it.
func (a *app) resolveAdminKey(ctx context.Context, given string) (string, error) {
	if given != "" {
		replaced, err := a.adminKeys.Set(ctx, given)
		if errors.Is(err, adminkey.ErrReplaced) {
			return "", errReplacedAdminKey
		} else if err != nil {
			return "", err
		}
		if replaced {
			a.logger.Info("the admin key is replaced, on every instance")
		}
	}
	saved, _ := a.Dir.ReadCredentials() // A file that cannot be read offers no key.
	for _, key := range []string{given, saved.AdminKey, adminkey.Derived(a.Master)} {
		if current, err := a.adminKeys.IsCurrent(ctx, a.adminKeys.Hash(key)); err != nil || current {
			return key, err
		}
	}
	return "", nil
}

// recoverAdminKey sets the key that was current at this instance's start again, if a failover has lost that commit.
func (a *app) recoverAdminKey(ctx context.Context, key string) error {
	if current, err := a.adminKeys.IsCurrent(ctx, a.adminKeys.Hash(key)); err != nil || current || key == "" {
		return err
	}
	if _, err := a.adminKeys.Set(ctx, key); !errors.Is(err, adminkey.ErrReplaced) {
		return err
	}
	return nil
}

// updateSavedAdminKey keeps a replaced key out of credentials.json, where the subcommands look for the current one.
func (a *app) updateSavedAdminKey(ours datadir.Credentials) {
	saved, err := a.Dir.ReadCredentials()
	// A file with another first secret belongs to another installation.
	if err != nil || saved == ours || saved.ClientSecret != ours.ClientSecret {
		return
	}
	saved.AdminKey = ours.AdminKey
	if err := a.Dir.WriteCredentials(saved); err != nil {
		a.logger.Warn("credentials.json still holds an admin key that was replaced", "error", err)
	}
}
