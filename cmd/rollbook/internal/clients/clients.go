package clients

import (
	"context"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/rollbook/rollbook/cmd/rollbook/internal/adminclient"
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

type setClient struct {
	ID                       string         `arg:"" help:"The client's id."`
	Name                     *string        `help:"A name for people to read; an empty one removes it."`
	TokenLifetime            *time.Duration `placeholder:"DURATION" help:"How long a new client token lasts, from 1s to 720h."`
	PartnerRequestsPerMinute *int           `placeholder:"N" help:"The most partner API calls in a minute; 0 for no limit."`
}

// settingsPatch leaves out what was not asked for, so that it stays as it is.
type settingsPatch struct {
	Name                     *string `json:"name,omitzero"`
	TokenLifetimeSeconds     *int64  `json:"tokenLifetimeSeconds,omitzero"`
	PartnerRequestsPerMinute *int    `json:"partnerRequestsPerMinute,omitzero"`
}

func (a setClient) Run(ctx context.Context, out io.Writer, c *Command) error {
	patch := settingsPatch{Name: a.Name, PartnerRequestsPerMinute: a.PartnerRequestsPerMinute}
	if a.TokenLifetime != nil {
		if *a.TokenLifetime%time.Second != 0 {
			return errors.New("--token-lifetime must be a whole number of seconds")
		}
		patch.TokenLifetimeSeconds = new(int64(*a.TokenLifetime / time.Second))
	}
	if patch == (settingsPatch{}) {
		return errors.New("nothing to set; pass --name, --token-lifetime or --partner-requests-per-minute")
	}
	request := adminclient.Request{Method: http.MethodPatch, Path: []string{"clients", a.ID}, Body: patch}
	return c.show(ctx, out, request, &client{})
}
