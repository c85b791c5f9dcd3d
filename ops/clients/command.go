// Package clients is the `rollbook clients` subcommand, which manages tenants and their keys.
package clients

import (
	"context"
	"encoding/json"
	"io"

	"github.com/alecthomas/kong"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Command is the subcommand's grammar, for kong. Running it needs a context.Context and an
// io.Writer to be bound.
type Command struct {
	Server adminclient.Flags `embed:""`
	JSON   bool              `help:"Print JSON, for scripts."`

	List   listClients  `cmd:"" help:"List the clients."`
	Create createClient `cmd:"" help:"Add a client, and print the secret of its first key."`
	Show   showClient   `cmd:"" help:"Show a client's settings."`
	Set    setClient    `cmd:"" help:"Change a client's settings."`
	Keys   struct {
		List   listKeys  `cmd:"" help:"List a client's keys."`
		Create createKey `cmd:"" help:"Add a key, and print its secret."`
		Revoke revokeKey `cmd:"" help:"Void a key and the tokens that came from it."`
	} `cmd:"" help:"Manage a client's keys."`
}

// NewCommand returns the grammar with a flag for each setting.
func NewCommand() Command { return Command{Set: setClient{Plugins: kong.Plugins{settingFlags()}}} }

// Help gives the long part of --help.
func (*Command) Help() string {
	return `A client is a tenant: it has its own users, keys and settings. These commands talk to a running server.

Examples:

    rollbook clients create acme
    rollbook clients set acme --name "Acme Ltd" --token-lifetime 15m
    rollbook clients set acme --self-sign-up --cors-origins https://app.example.com --reset host
    rollbook clients keys create acme --scope read --label dashboard`
}

// view is a reply of the admin API that can show itself to people.
type view interface {
	print(out io.Writer) error
}

func (c *Command) send(ctx context.Context, request adminclient.Request) (json.RawMessage, error) {
	server, err := c.Server.Client()
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, request)
}

// show sends a request and prints the reply: as it came with --json, and otherwise through reply.
func (c *Command) show(ctx context.Context, out io.Writer, request adminclient.Request, reply view) error {
	body, err := c.send(ctx, request)
	if err != nil {
		return err
	}
	if c.JSON {
		return terminal.JSON(out, body)
	}
	if err := adminclient.Decode(body, reply); err != nil {
		return err
	}
	return reply.print(out)
}
