package app

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/store/adminkey"
)

const minKeyLength = 32

func (c Config) checkKeys() error {
	for flag, key := range map[string]string{"--admin-key": c.AdminKey, "--metrics-token": c.MetricsToken} {
		if key != "" && len(key) < minKeyLength {
			return fmt.Errorf("%s must be at least %d characters; `openssl rand -hex 32` makes a good one", flag, minKeyLength)
		}
	}
	if c.AdminKey != "" && c.AdminKey == c.MetricsToken {
		return errors.New("--metrics-token must differ from --admin-key")
	}
	return nil
}

// resolveKeys makes the given admin key and metrics token current. It returns the first credentials with the current
// ones, or without one that this instance has no copy of.
func (a *app) resolveKeys(ctx context.Context, c Config, first datadir.Credentials) (_ datadir.Credentials, err error) {
	saved, _ := a.Dir.ReadCredentials() // A file that cannot be read offers no key.
	ours := first
	ours.AdminKey, err = a.resolveKey(ctx, a.adminKeys, c.AdminKey, saved.AdminKey, first.AdminKey)
	if err != nil {
		return ours, blameReplaced(err, "--admin-key or ROLLBOOK_ADMIN_KEY")
	}
	ours.MetricsToken, err = a.resolveKey(ctx, a.metricsTokens, c.MetricsToken, saved.MetricsToken, first.MetricsToken)
	return ours, blameReplaced(err, "--metrics-token or ROLLBOOK_METRICS_TOKEN")
}

func (a *app) resolveKey(ctx context.Context, store *adminkey.Store, given string, known ...string) (string, error) {
	if given != "" {
		replaced, err := store.Set(ctx, given)
		if err != nil {
			return "", err
		}
		if replaced {
			a.logger.Info("the " + store.Name() + " is replaced, on every instance")
		}
	}
	for _, key := range append([]string{given}, known...) {
		if current, err := store.IsCurrent(ctx, store.Hash(key)); err != nil || current {
			return key, err
		}
	}
	return "", nil
}

func blameReplaced(err error, source string) error {
	if errors.Is(err, adminkey.ErrReplaced) {
		return fmt.Errorf("the key in %s was replaced, and cannot be used again; give the current key, a new one, or none", source)
	}
	return err
}

// recoverKey sets the key that was current at this instance's start again, if a failover has lost that commit.
func recoverKey(ctx context.Context, store *adminkey.Store, key string) error {
	if current, err := store.IsCurrent(ctx, store.Hash(key)); err != nil || current || key == "" {
		return err
	}
	if _, err := store.Set(ctx, key); !errors.Is(err, adminkey.ErrReplaced) {
		return err
	}
	return nil
}

// updateSavedKeys keeps replaced keys out of credentials.json, where the subcommands look for the current ones.
func (a *app) updateSavedKeys(ours datadir.Credentials) {
	saved, err := a.Dir.ReadCredentials()
	// A file with another first secret belongs to another installation.
	if err != nil || saved == ours || saved.ClientSecret != ours.ClientSecret {
		return
	}
	saved.AdminKey, saved.MetricsToken = ours.AdminKey, ours.MetricsToken
	if err := a.Dir.WriteCredentials(saved); err != nil {
		a.logger.Warn("cannot put the current admin key and metrics token in credentials.json", "error", err)
	}
}
