package clients

import (
	"context"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/ops/adminclient"
)

type listClients struct{}

func (listClients) Run(ctx context.Context, out io.Writer, c *Command) error {
	return c.show(ctx, out, adminclient.Request{Method: http.MethodGet, Path: []string{"clients"}}, &clientList{})
}

type createClient struct {
	ID string `arg:"" json:"clientId" help:"The new client's id: up to 64 letters, digits, dots, hyphens or underscores."`
}

func (a createClient) Run(ctx context.Context, out io.Writer, c *Command) error {
	request := adminclient.Request{Method: http.MethodPost, Path: []string{"clients"}, Body: a}
	return c.show(ctx, out, request, &issuedKey{Scope: "write"})
}

type showClient struct {
	ID string `arg:"" help:"The client's id."`
}

func (a showClient) Run(ctx context.Context, out io.Writer, c *Command) error {
	return c.show(ctx, out, adminclient.Request{Method: http.MethodGet, Path: []string{"clients", a.ID}}, &client{})
}
