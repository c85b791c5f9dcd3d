// Package signingkeys is the `rollbook signing-keys` subcommand, which manages the keys that sign users' access tokens.
package signingkeys

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

// Command is the subcommand's grammar, for kong.
type Command struct {
	Rotate rotate `cmd:"" help:"Sign new access tokens with the next key. Nobody is signed out."`
}

type rotate struct {
	Server adminclient.Flags `embed:""`
	JSON   bool              `help:"Print JSON, for scripts."`
}

// Help gives the long part of --help.
func (rotate) Help() string {
	return `The old key is still accepted for a day, which outlasts every token that it signed.
Before you rotate again, let services that cache the key set fetch it anew.

Example:

    rollbook signing-keys rotate`
}

func (r rotate) Run(ctx context.Context, out io.Writer) error {
	server, err := r.Server.Client()
	if err != nil {
		return err
	}
	body, err := server.Do(ctx, adminclient.Request{Method: http.MethodPost, Path: []string{"signing-keys", "rotate"}})
	if err != nil {
		return err
	}
	if r.JSON {
		return terminal.JSON(out, body)
	}
	var reply struct{ Kid string }
	if err := adminclient.Decode(body, &reply); err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "New access tokens are signed with the key %s.\n", terminal.Escape(reply.Kid))
	return err
}
