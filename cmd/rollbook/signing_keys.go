package main

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

type signingKeysCommand struct {
	Rotate rotateSigningKey `cmd:"" help:"Sign new access tokens with the next key. Nobody is signed out."`
}

type rotateSigningKey struct {
	Server serverFlags `embed:""`
	JSON   bool        `help:"Print JSON, for scripts."`
}

func (rotateSigningKey) Help() string {
	return `The old key is still accepted for a day, which outlasts every token that it signed.
Before you rotate again, let services that cache the key set fetch it anew.

Example:

    rollbook signing-keys rotate`
}

func (r rotateSigningKey) Run(ctx context.Context, out io.Writer) error {
	body, err := r.Server.do(ctx, adminclient.Request{Method: http.MethodPost, Path: []string{"signing-keys", "rotate"}})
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
