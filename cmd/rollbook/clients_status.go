package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/clientsettings"
	"github.com/rollbook/rollbook/ops/terminal"
)

type suspendClient struct {
	ID string `arg:"" help:"The client's id."`
}

func (a suspendClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	return c.confirm(ctx, out, suspension(a.ID, true), "Suspended "+a.ID+".", map[string]string{"clientId": a.ID})
}

type resumeClient suspendClient

func (a resumeClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	return c.confirm(ctx, out, suspension(a.ID, false), "Resumed "+a.ID+".", map[string]string{"clientId": a.ID})
}

func suspension(id string, suspended bool) adminclient.Request {
	return adminclient.Request{
		Method: http.MethodPatch, Path: []string{"clients", id}, Body: map[string]bool{"suspended": suspended},
	}
}

type deleteClient struct {
	ID      string `arg:"" help:"The client's id."`
	Confirm string `required:"" env:"-" placeholder:"ID" help:"The client's id again, as this cannot be undone."`
}

// Run only watches the deletion once it has started: the server finishes it either way.
func (a deleteClient) Run(ctx context.Context, out io.Writer, c *clientsCommand) error {
	path := []string{"clients", a.ID}
	request := adminclient.Request{Method: http.MethodDelete, Path: path, Query: url.Values{"confirm": {a.Confirm}}}
	for shown := ""; ; request = (adminclient.Request{Method: http.MethodGet, Path: path}) {
		body, err := c.Server.do(ctx, request)
		if err != nil {
			return err
		}
		var status clientsettings.Status
		if err := adminclient.Decode(body, &status); err != nil {
			return err
		}
		if !c.JSON && status.Text() != shown {
			shown = status.Text()
			if _, err := fmt.Fprintf(out, "%s: %s\n", a.ID, shown); err != nil {
				return err
			}
		}
		switch {
		case status.Deletion.Finished && c.JSON:
			return terminal.JSON(out, body)
		case status.Deletion.Finished:
			return nil
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
