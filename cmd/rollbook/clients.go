package main

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/domain/tenant"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/clientsettings"
	"github.com/rollbook/rollbook/ops/terminal"
)

type clientsCommand struct {
	replyFlags

	List    listClients   `cmd:"" help:"List the clients."`
	Create  createClient  `cmd:"" help:"Add a client, and print the secret of its first key."`
	Show    showClient    `cmd:"" help:"Show a client's settings."`
	Set     setClient     `cmd:"" help:"Change a client's settings."`
	Suspend suspendClient `cmd:"" help:"Shut out a client's users and keys, and hold back its webhooks and mail."`
	Resume  resumeClient  `cmd:"" help:"End a client's suspension."`
	Delete  deleteClient  `cmd:"" help:"Erase a client with all its users. This cannot be undone."`
	Keys    struct {
		List   listKeys  `cmd:"" help:"List a client's keys."`
		Create createKey `cmd:"" help:"Add a key, and print its secret."`
		Revoke revokeKey `cmd:"" help:"Void a key and the tokens that came from it."`
	} `cmd:"" help:"Manage a client's keys."`
}

func (*clientsCommand) Help() string {
	return `A client is a tenant: it has its own users, keys and settings. These commands talk to a running server.

Examples:

    rollbook clients create acme
    rollbook clients set acme --name "Acme Ltd" --token-lifetime 15m
    rollbook clients set acme --self-sign-up --cors-origins https://app.example.com --reset host
    rollbook clients keys create acme --scope read --label dashboard`
}

type listClients struct{}

func (listClients) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	return c.show(ctx, out, adminclient.Request{Method: http.MethodGet, Path: []string{"clients"}}, &clientList{})
}

type createClient struct {
	ID string `arg:"" json:"clientId" help:"The new client's id: up to 64 letters, digits, dots, hyphens or underscores."`
}

func (a createClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	request := adminclient.Request{Method: http.MethodPost, Path: []string{"clients"}, Body: a}
	return c.show(ctx, out, request, &issuedKey{Scope: "write"})
}

type showClient struct {
	ID string `arg:"" help:"The client's id."`
}

func (a showClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"clients", a.ID}}
	return c.show(ctx, out, request, &clientView{})
}

type clientList struct {
	Clients []struct {
		clientsettings.Status
		ClientID, Name                                 string
		CreatedAt                                      time.Time
		TokenLifetimeSeconds, PartnerRequestsPerMinute int
	} `json:"clients"`
}

func (l clientList) print(out io.Writer) error {
	rows := [][]string{{"CLIENT", "NAME", "TOKEN LIFETIME", "RATE LIMIT", "CREATED", "STATUS"}}
	for _, c := range l.Clients {
		rows = append(rows, []string{
			c.ClientID, c.Name, clientsettings.Duration(c.TokenLifetimeSeconds),
			clientsettings.Rate(c.PartnerRequestsPerMinute, tenant.PartnerRequestsPerMinute.Window),
			c.CreatedAt.Format(time.RFC3339), c.Text(),
		})
	}
	return terminal.Table(out, rows...)
}

// clientView is a client with its settings.
type clientView struct{ clientsettings.Client }

func (v *clientView) UnmarshalJSON(text []byte) error { return json.Unmarshal(text, &v.Client) }

func (v *clientView) print(out io.Writer) error {
	rows, err := v.Rows()
	if err != nil {
		return err
	}
	return terminal.Table(out, rows...)
}
