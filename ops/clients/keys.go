package clients

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

type listKeys struct {
	ID string `arg:"" help:"The client's id."`
}

func (a listKeys) Run(ctx context.Context, out io.Writer, c *Command) error {
	return c.show(ctx, out, adminclient.Request{Method: http.MethodGet, Path: []string{"clients", a.ID, "keys"}}, &keyList{})
}

type createKey struct {
	ID    string `arg:"" json:"-" help:"The client's id."`
	Scope string `required:"" json:"scope" help:"What the key may do: write (everything), read (users and records) or audit (history only)."`
	Label string `json:"label,omitzero" help:"A note on what the key is for."`
}

func (a createKey) Run(ctx context.Context, out io.Writer, c *Command) error {
	request := adminclient.Request{Method: http.MethodPost, Path: []string{"clients", a.ID, "keys"}, Body: a}
	return c.show(ctx, out, request, &issuedKey{ClientID: a.ID})
}

type revokeKey struct {
	ID  string `arg:"" json:"clientId" help:"The client's id."`
	Key string `arg:"" json:"revokedKeyId" help:"The key's id, as shown by \"keys list\"."`
}

func (a revokeKey) Run(ctx context.Context, out io.Writer, c *Command) error {
	request := adminclient.Request{Method: http.MethodDelete, Path: []string{"clients", a.ID, "keys", a.Key}}
	if _, err := c.send(ctx, request); err != nil {
		return err
	}
	if !c.JSON {
		_, err := fmt.Fprintln(out, terminal.Escape(fmt.Sprintf("Revoked key %s of %s.", a.Key, a.ID)))
		return err
	}
	// The server's reply has no body, and a script expects one.
	revoked, err := json.Marshal(a)
	if err != nil {
		return err
	}
	return terminal.JSON(out, revoked)
}
