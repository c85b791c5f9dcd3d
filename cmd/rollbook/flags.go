package main

import (
	"context"
	"encoding/json"

	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// A struct of flags that mirrors a package's Config is converted to it, so the compiler keeps the two in step.

// serverFlags are those of the commands that talk to a running server.
type serverFlags struct {
	URL      string `default:"http://127.0.0.1:4000" help:"Address of the running server."`
	AdminKey string `placeholder:"KEY" help:"The admin key. Without it, the key is read from the data directory."`
	Data     string `type:"path" placeholder:"DIR" help:"The data directory that holds credentials.json; by default, the one that serve uses."`
}

func (f serverFlags) config() adminclient.Config { return adminclient.Config(f) }

// do makes one call to the admin API.
func (f serverFlags) do(ctx context.Context, request adminclient.Request) (json.RawMessage, error) {
	server, err := f.config().Client()
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, request)
}

// installationFlags are those of the commands that open the database themselves.
type installationFlags struct {
	Data          datadir.Dir `placeholder:"DIR" help:"The data directory. By default the user's own, or /var/lib/rollbook for root."`
	DatabaseURL   string      `name:"database-url" placeholder:"URL" help:"Use this PostgreSQL (15 or newer) in place of a private one in the data directory."`
	EventStoreURL string      `name:"eventstore-url" placeholder:"URL" help:"Keep the event log in this EventStoreDB (esdb://... or kurrentdb://...) in place of PostgreSQL."`
	MasterKey     string      `placeholder:"KEY" help:"The text of master.key, for further instances. Prefer the variable, as others can see a flag."`
}

func (f installationFlags) config() installation.Config { return installation.Config(f) }
