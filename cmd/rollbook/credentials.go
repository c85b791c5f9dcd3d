package main

import (
	"cmp"
	"encoding/json"
	"io"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
)

type credentialsCommand struct {
	Data      datadir.Dir `placeholder:"DIR" help:"The data directory that holds master.key."`
	MasterKey string      `placeholder:"KEY" help:"The text of master.key."`
	AdminKey  string      `placeholder:"KEY" help:"The server's --admin-key, if it has one."`
}

func (credentialsCommand) Help() string {
	return `It prints the JSON that the first start wrote to credentials.json, and needs no server.
A key that was revoked or replaced since then is printed too, and does not work.

Example:

    rollbook credentials --data /var/lib/rollbook`
}

func (c credentialsCommand) Run(out io.Writer) error {
	master, _, err := installation.Config{Data: c.Data, MasterKey: c.MasterKey}.ExistingMasterKey()
	if err != nil {
		return err
	}
	credentials := installation.FirstCredentials(master)
	credentials.AdminKey = cmp.Or(c.AdminKey, credentials.AdminKey)
	return json.NewEncoder(out).Encode(credentials)
}
