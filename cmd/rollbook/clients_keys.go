package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

type listKeys struct {
	ID string `arg:"" help:"The client's id."`
}

func (a listKeys) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"clients", a.ID, "keys"}}
	return c.show(ctx, out, request, &keyList{})
}

type createKey struct {
	ID    string `arg:"" json:"-" help:"The client's id."`
	Scope string `required:"" json:"scope" help:"What the key may do: write (everything), read (users and records) or audit (history only)."`
	Label string `json:"label,omitzero" help:"A note on what the key is for."`
}

func (a createKey) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	request := adminclient.Request{Method: http.MethodPost, Path: []string{"clients", a.ID, "keys"}, Body: a}
	return c.show(ctx, out, request, &issuedKey{ClientID: a.ID})
}

type revokeKey struct {
	ID  string `arg:"" help:"The client's id."`
	Key string `arg:"" help:"The key's id, as shown by \"keys list\"."`
}

func (a revokeKey) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	request := adminclient.Request{Method: http.MethodDelete, Path: []string{"clients", a.ID, "keys", a.Key}}
	return c.confirm(ctx, out, request, fmt.Sprintf("Revoked key %s of %s.", a.Key, a.ID),
		map[string]string{"clientId": a.ID, "revokedKeyId": a.Key})
}

type keyList struct {
	Keys []struct {
		KeyID     string    `json:"keyId"`
		Scope     string    `json:"scope"`
		Label     string    `json:"label"`
		CreatedAt time.Time `json:"createdAt"`
	} `json:"keys"`
}

func (l keyList) print(out io.Writer) error {
	rows := [][]string{{"KEY", "SCOPE", "LABEL", "CREATED"}}
	for _, k := range l.Keys {
		rows = append(rows, []string{k.KeyID, k.Scope, k.Label, k.CreatedAt.Format(time.RFC3339)})
	}
	return terminal.Table(out, rows...)
}

// issuedKey is the reply to creating a client or a key. The first lacks the scope and the second
// the client, which the command fills in beforehand.
type issuedKey struct {
	ClientID     string `json:"clientId"`
	KeyID        string `json:"keyId"`
	Scope        string `json:"scope"`
	ClientSecret string `json:"clientSecret"`
}

func (k issuedKey) print(out io.Writer) error {
	rows := [][]string{{"Client", k.ClientID}, {"Key", k.KeyID}, {"Scope", k.Scope}, {"Secret", k.ClientSecret}}
	if err := terminal.Table(out, rows...); err != nil {
		return err
	}
	_, err := fmt.Fprintln(out, keepSecret)
	return err
}
