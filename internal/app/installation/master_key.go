package installation

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

const fromFlag = "from ROLLBOOK_MASTER_KEY or --master-key"

// ExistingMasterKey returns the given key, or else the data directory's, and its source for messages.
// It never creates one.
func (c Config) ExistingMasterKey() (key masterkey.Key, source string, err error) {
	text, source := c.MasterKey, fromFlag
	if dir := cmp.Or(c.Data, datadir.Default()); text == "" {
		source = "in " + dir.MasterKeyPath()
		if text, err = dir.ReadMasterKey(); errors.Is(err, fs.ErrNotExist) {
			return key, source, fmt.Errorf("there is no %s; pass --data, or set ROLLBOOK_MASTER_KEY", dir.MasterKeyPath())
		} else if err != nil {
			return key, source, err
		}
	}
	key, err = masterkey.Parse(text)
	return key, source, err
}

// loadMasterKey takes the given key, or else the data directory's, and checks it against the database.
func (i *Installation) loadMasterKey(ctx context.Context, text string) (key masterkey.Key, err error) {
	source := fromFlag
	if text == "" {
		source = "in " + i.Dir.MasterKeyPath()
		if text, err = i.readOrCreateMasterKey(ctx); err != nil {
			return key, err
		}
	}
	if key, err = masterkey.Parse(text); err != nil {
		return key, fmt.Errorf("%w, and the one %s is not", err, source)
	}
	if err := i.refuseHalfRotated(ctx); err != nil {
		return key, err
	}
	key, err = key.Bind(ctx, i.Writes)
	if errors.Is(err, masterkey.ErrWrong) || errors.Is(err, masterkey.ErrReplaced) {
		return key, fmt.Errorf("the master key %s %w", source, err)
	}
	return key, err
}

func (i *Installation) refuseHalfRotated(ctx context.Context) error {
	last, err := masterkey.LastRotation(ctx, i.Writes)
	if last != nil && !last.Finished && !i.rotating {
		return errors.New("a rotation of the master key has not finished; run `rollbook master-key rotate` again")
	}
	return err
}

// OpenForRotation is OpenStopped, but also opens an installation whose rotation is unfinished.
func OpenForRotation(ctx context.Context, config Config) (*Installation, error) {
	return openStopped(ctx, config, true)
}

// readOrCreateMasterKey makes a key only for a new database, and has it on disk before anything depends on it.
func (i *Installation) readOrCreateMasterKey(ctx context.Context) (string, error) {
	text, err := i.Dir.ReadMasterKey()
	if !errors.Is(err, fs.ErrNotExist) {
		return text, err
	}
	bound, err := masterkey.IsBound(ctx, i.Writes)
	if err != nil {
		return "", err
	}
	if bound {
		return "", fmt.Errorf("this database needs the master key that it was set up with; restore %s or set ROLLBOOK_MASTER_KEY",
			i.Dir.MasterKeyPath())
	}
	if err := i.Dir.Create(); err != nil {
		return "", err
	}
	if err := i.Dir.WriteMasterKey(masterkey.Generate()); err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	return i.Dir.ReadMasterKey()
}
