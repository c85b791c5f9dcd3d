package installation

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/rollbook/rollbook/internal/masterkey"
)

// loadMasterKey takes the given key, or else the data directory's, and checks it against the database.
func (i *Installation) loadMasterKey(ctx context.Context, text string) (key masterkey.Key, err error) {
	source := "from ROLLBOOK_MASTER_KEY or --master-key"
	if text == "" {
		source = "in " + i.Dir.MasterKeyPath()
		if text, err = i.readOrCreateMasterKey(ctx); err != nil {
			return key, err
		}
	}
	if key, err = masterkey.Parse(text); err != nil {
		return key, fmt.Errorf("%w, and the one %s is not", err, source)
	}
	if err = key.Bind(ctx, i.Writes); errors.Is(err, masterkey.ErrWrong) {
		return key, fmt.Errorf("the master key %s is not the one that this database was set up with", source)
	}
	return key, err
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
