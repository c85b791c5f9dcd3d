// Package auditor is the `rollbook audit` subcommand, which reads a tenant's history and checks its log.
package auditor

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Command is the subcommand's grammar, for kong. Running it needs a context.Context and an
// io.Writer to be bound.
type Command struct {
	Client       string            `required:"" placeholder:"ID" help:"The client (tenant)."`
	ClientSecret string            `placeholder:"SECRET" help:"The secret of one of its keys, of scope audit or write. Without it, the admin key is used."`
	Server       adminclient.Flags `embed:""`

	History    showHistory    `cmd:"" help:"Show who changed a user or an account, when, and what."`
	Export     exportLog      `cmd:"" help:"Write all the client's events to standard output, as JSON lines."`
	Checkpoint showCheckpoint `cmd:"" help:"Print a signed checkpoint of the log, to keep for a later verify."`
	Verify     verifyLog      `cmd:"" help:"Check the stored events, and name the first bad one."`
}

// Help gives the long part of --help.
func (*Command) Help() string {
	return `These commands talk to a running server, except verify with --export.

Examples:

    rollbook audit history --client acme --email ada@example.com
    rollbook audit checkpoint --client acme > january.json
    rollbook audit verify --client acme --checkpoint january.json
    rollbook audit export --client acme > acme.jsonl
    rollbook audit verify --client acme --checkpoint january.json --export acme.jsonl`
}

func (c *Command) get(ctx context.Context, query url.Values, path ...string) (json.RawMessage, error) {
	server, err := c.Server.Partner(c.Client, c.ClientSecret)
	if err != nil {
		return nil, err
	}
	return server.Do(ctx, adminclient.Request{Method: http.MethodGet, Path: path, Query: query})
}

type showCheckpoint struct{}

func (showCheckpoint) Run(ctx context.Context, out io.Writer, c *Command) error {
	checkpoint, err := c.get(ctx, nil, "audit", "checkpoint")
	if err != nil {
		return err
	}
	return printCheckpoint(out, checkpoint)
}

// printCheckpoint escapes the dash of the note's signature. The file is then ASCII, which no code page harms.
func printCheckpoint(out io.Writer, text []byte) error {
	return terminal.JSON(out, bytes.ReplaceAll(text, []byte("\u2014"), []byte(`\u2014`)))
}
