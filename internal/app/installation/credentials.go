package installation

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"io"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/internal/adminkey"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
)

// FirstCredentials are derived from the master key. So instances that start together agree on
// them, and a crash during the first start cannot lose them.
func FirstCredentials(master masterkey.Key) datadir.Credentials {
	secret := master.Derive(masterkey.FirstSecret)
	return datadir.Credentials{
		ClientID:     tenant.DefaultID,
		ClientSecret: tenant.SecretPrefix + hex.EncodeToString(secret[:]),
		AdminKey:     adminkey.Derived(master),
	}
}

// CredentialsCommand is `rollbook credentials`.
type CredentialsCommand struct {
	Data      datadir.Dir `placeholder:"DIR" help:"The data directory that holds master.key."`
	MasterKey string      `placeholder:"KEY" help:"The text of master.key."`
	AdminKey  string      `placeholder:"KEY" help:"The server's --admin-key, if it has one."`
}

// Help gives the long part of --help.
func (CredentialsCommand) Help() string {
	return `It prints the JSON that the first start wrote to credentials.json, and needs no server.
A key that was revoked or replaced since then is printed too, and does not work.

Example:

    rollbook credentials --data /var/lib/rollbook`
}

// Run prints what a first start writes to credentials.json.
func (c CredentialsCommand) Run(out io.Writer) error {
	master, _, err := Flags{Data: c.Data, MasterKey: c.MasterKey}.ExistingMasterKey()
	if err != nil {
		return err
	}
	credentials := FirstCredentials(master)
	credentials.AdminKey = cmp.Or(c.AdminKey, credentials.AdminKey)
	return json.NewEncoder(out).Encode(credentials)
}
