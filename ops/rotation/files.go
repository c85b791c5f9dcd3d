package rotation

import (
	"errors"
	"io/fs"
	"os"
	"slices"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/faultpoint"
)

// installKey puts the new key in master.key if that holds the old one, and returns the files that then hold each.
// A directory with no key, or with another installation's, is left alone.
func installKey(dir datadir.Dir, old masterkey.Fingerprint, newKey string) (keyFile, oldKeyFile string, _ error) {
	saved, err := dir.ReadMasterKey()
	if errors.Is(err, fs.ErrNotExist) {
		return "", "", nil
	} else if err != nil {
		return "", "", err
	}
	switch {
	case slices.Equal(fingerprintOf(saved), old):
		if err := dir.WriteOldMasterKey(old.ID(), saved); err != nil {
			return "", "", err
		}
		faultpoint.Crash(faultpoint.AfterKeepingOldKey)
		if err := dir.ReplaceMasterKey(newKey); err != nil {
			return "", "", err
		}
		faultpoint.Crash(faultpoint.AfterInstallingKey)
	case !slices.Equal(fingerprintOf(saved), fingerprintOf(newKey)):
		return "", "", nil
	}
	if _, err := os.Stat(dir.OldMasterKeyPath(old.ID())); err == nil {
		oldKeyFile = dir.OldMasterKeyPath(old.ID())
	}
	next, err := dir.ReadNextMasterKey()
	if err == nil && next == newKey {
		err = dir.RemoveNextMasterKey()
	}
	return dir.MasterKeyPath(), oldKeyFile, err
}

// fingerprintOf returns nil for a text that is no key.
func fingerprintOf(text string) masterkey.Fingerprint {
	key, err := masterkey.Parse(text)
	if err != nil {
		return nil
	}
	return key.Fingerprint()
}

// saveCredentials writes credentials.json beside the master key, or over this installation's old one.
// It returns the file's path if it did.
func saveCredentials(inst *installation.Installation, oldSecretHash string, keyInDir bool) (string, error) {
	next := installation.FirstCredentials(inst.Master)
	saved, _ := inst.Dir.ReadCredentials() // A file that cannot be read is not known to be ours.
	if !keyInDir && saved != next && domain.HashSecret(saved.ClientSecret) != oldSecretHash {
		return "", nil
	}
	return inst.Dir.CredentialsPath(), inst.Dir.WriteCredentials(next)
}
