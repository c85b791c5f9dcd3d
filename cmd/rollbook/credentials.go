package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
)

type credentialsCommand struct {
	Data         datadir.Dir `placeholder:"DIR" help:"The data directory that holds master.key."`
	MasterKey    string      `placeholder:"KEY" help:"The text of master.key."`
	AdminKey     string      `placeholder:"KEY" help:"The server's --admin-key, if it has one."`
	MetricsToken string      `placeholder:"TOKEN" help:"The server's --metrics-token, if it has one."`
}

func (credentialsCommand) Help() string {
	return `It needs no server. It prints credentials.json, from which each start removes a key that was replaced.
Without that file it prints the first keys, which follow from the master key, and says that it could not check them.

Example:

    rollbook credentials --data /var/lib/rollbook`
}

const (
	uncheckedKeys = "These are the installation's first keys, unchecked: there is no credentials.json to say whether they " +
		"were replaced. One that was replaced or revoked does not work."
	missingKey = "A key is left out, as it was replaced and this instance was not given the new one."
)

func (c credentialsCommand) Run(out io.Writer) error {
	master, _, err := installation.Config{Data: c.Data, MasterKey: c.MasterKey}.ExistingMasterKey()
	if err != nil {
		return err
	}
	credentials := installation.FirstCredentials(master)
	// A file with another first secret belongs to another installation.
	if saved, err := c.Data.ReadCredentials(); err == nil && saved.ClientSecret == credentials.ClientSecret {
		credentials = saved
	} else {
		fmt.Fprintln(os.Stderr, uncheckedKeys)
	}
	credentials.AdminKey = cmp.Or(c.AdminKey, credentials.AdminKey)
	credentials.MetricsToken = cmp.Or(c.MetricsToken, credentials.MetricsToken)
	if credentials.AdminKey == "" || credentials.MetricsToken == "" {
		fmt.Fprintln(os.Stderr, missingKey)
	}
	return json.NewEncoder(out).Encode(credentials)
}
