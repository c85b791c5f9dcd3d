// Package rotation replaces the master key of a stopped installation.
//
// The new key is on disk, or in the operator's hands, before anything depends on it. One transaction then switches
// the database to it, and marks the rotation as unfinished, so that no server starts. The rest lies in the log and in
// files. Each of those steps bears repeating, and the last takes the mark off.
package rotation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/faultpoint"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/internal/store/adminkey"
	"github.com/rollbook/rollbook/internal/store/idempotency"
)

// txLimit bounds the transaction that wraps every data key again.
const txLimit = 24 * time.Hour

// voidedTables hold credentials that the old master key made or can reveal. A server makes new signing keys.
var voidedTables = []string{
	"signing_keys", "app_signing_keys", "app_grants", "console_sessions", "link_tokens", "verification_codes",
}

var (
	errNoNewKey = errors.New("the master key is given by ROLLBOOK_MASTER_KEY or --master-key, so give the new one too: " +
		"make it with `openssl rand -base64 32`, store it safely, and set ROLLBOOK_NEW_MASTER_KEY")
	errOtherNewKey = errors.New("an earlier rotation has replaced the master key already; " +
		"to finish it, set ROLLBOOK_NEW_MASTER_KEY to the key that it changed to")
)

// Result says what a rotation has done.
type Result struct {
	OldID, NewID string
	// KeyFile, OldKeyFile and CredentialsFile are empty where the data directory has no such file.
	KeyFile, OldKeyFile, CredentialsFile string
	// FirstSecretReplaced is false if the default tenant's first key had been revoked.
	FirstSecretReplaced bool
	// DeviceCAs lists the tenants that have a new authority.
	DeviceCAs []string
}

// Rotate replaces the master key with newKey, or with a random one if that is empty.
// If an earlier call was interrupted, it finishes that rotation instead.
func Rotate(ctx context.Context, config installation.Config, newKey string) (Result, error) {
	if _, _, err := config.ExistingMasterKey(); err != nil {
		return Result{}, err
	}
	if newKey == "" && config.MasterKey != "" {
		return Result{}, errNoNewKey
	}
	if _, err := masterkey.Parse(newKey); newKey != "" && err != nil {
		return Result{}, fmt.Errorf("the new key is unusable: %w", err)
	}
	current, err := switchDatabase(ctx, config, newKey)
	if err != nil {
		return Result{}, err
	}
	config.MasterKey = current
	result, err := finish(ctx, config)
	switch {
	case errors.Is(err, masterkey.ErrWrong), errors.Is(err, masterkey.ErrReplaced):
		return result, errOtherNewKey
	case err != nil:
		return result, fmt.Errorf("the rotation has not finished, and no server starts until it has been run again: %w", err)
	}
	return result, nil
}

// switchDatabase ties the database to the new key, unless an earlier attempt has. It returns that key's text.
func switchDatabase(ctx context.Context, config installation.Config, given string) (_ string, err error) {
	dir, newKey := cmp.Or(config.Data, datadir.Default()), given
	if newKey == "" {
		if newKey, err = dir.ReadNextMasterKey(); err != nil {
			return "", err
		}
	}
	inst, err := installation.OpenForRotation(ctx, config)
	switch {
	case errors.Is(err, masterkey.ErrReplaced) && newKey == "":
		return "", errOtherNewKey
	case errors.Is(err, masterkey.ErrReplaced):
		return newKey, nil
	case err != nil:
		return "", err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()

	last, err := masterkey.LastRotation(ctx, inst.Writes)
	switch {
	case err != nil:
		return "", err
	case last != nil && !last.Finished && given != "":
		return given, nil
	case last != nil && !last.Finished:
		return dir.ReadMasterKey()
	}
	if err := inst.CheckLog(ctx); err != nil {
		return "", err
	}
	if newKey == "" {
		newKey = masterkey.Generate()
		if err := dir.WriteNextMasterKey(newKey); err != nil {
			return "", err
		}
	}
	faultpoint.Crash(faultpoint.AfterSavingNextKey)
	if err := commit(ctx, inst, newKey); err != nil {
		return "", err
	}
	faultpoint.Crash(faultpoint.AfterSwitchingKeys)
	return newKey, nil
}

// commit makes all changes to the database's tables in one transaction.
func commit(ctx context.Context, inst *installation.Installation, newKey string) error {
	next, err := masterkey.Parse(newKey)
	if err != nil {
		return fmt.Errorf("the new key is unusable: %w", err)
	}
	if slices.Equal(next.Fingerprint(), inst.Master.Fingerprint()) {
		return errors.New("the new master key is the same as the present one")
	}
	if _, err := next.Bind(ctx, inst.Writes); !errors.Is(err, masterkey.ErrWrong) {
		return fmt.Errorf("the new master key %w", err)
	}
	return pg.Transact(ctx, inst.Writes, txLimit, func(tx *pg.Tx) error {
		if err := keyring.Rewrap(ctx, tx, inst.Master, next); err != nil {
			return err
		}
		for _, kind := range []adminkey.Kind{adminkey.Admin, adminkey.Metrics} {
			adminkey.NewStore(inst.Writes, inst.Master, kind).QueueReplace(tx, kind.Derived(next))
		}
		for _, table := range voidedTables {
			tx.Queue(`DELETE FROM ` + table)
		}
		idempotency.QueueVoid(tx)
		faultpoint.Crash(faultpoint.AfterRewrapping)
		firstSecret := installation.FirstCredentials(inst.Master).ClientSecret
		inst.Master.QueueRotation(tx, next, domain.HashSecret(firstSecret))
		return nil
	})
}

// finish takes the steps that follow the transaction. config has the new key.
func finish(ctx context.Context, config installation.Config) (result Result, err error) {
	inst, err := installation.OpenForRotation(ctx, config)
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()
	last, err := masterkey.LastRotation(ctx, inst.Writes)
	if err != nil || last == nil {
		return result, cmp.Or(err, errors.New("the database has lost its record of the rotation"))
	}
	if err := inst.CheckLog(ctx); err != nil {
		return result, err
	}
	result.OldID, result.NewID = last.From.ID(), inst.Master.Fingerprint().ID()

	if result.FirstSecretReplaced, err = replaceFirstSecret(ctx, inst, last.FirstSecretHash); err != nil {
		return result, fmt.Errorf("replace the first client secret: %w", err)
	}
	faultpoint.Crash(faultpoint.AfterReplacingSecret)
	if result.DeviceCAs, err = replaceDeviceCAs(ctx, inst); err != nil {
		return result, fmt.Errorf("replace the device CAs: %w", err)
	}
	faultpoint.Crash(faultpoint.AfterReplacingCAs)
	if result.KeyFile, result.OldKeyFile, err = installKey(inst.Dir, last.From, config.MasterKey); err != nil {
		return result, err
	}
	if result.CredentialsFile, err = saveCredentials(inst, last.FirstSecretHash, result.KeyFile != ""); err != nil {
		return result, err
	}
	faultpoint.Crash(faultpoint.AfterSavingCredentials)
	return result, masterkey.FinishRotation(ctx, inst.Writes)
}
