package main

import (
	"context"
	"fmt"
	"io"
	"net/http"

	"github.com/rollbook/rollbook/internal/store/erasurelist"
	"github.com/rollbook/rollbook/ops/adminclient"
)

type erasuresCommand struct {
	Server serverFlags `embed:""`
}

func (erasuresCommand) Help() string {
	return `Each instance also keeps the list as erasures.jsonl in its data directory. Keep a copy that outlives the machine.

Example:

    rollbook erasures > erasures.jsonl`
}

func (c erasuresCommand) Run(ctx context.Context, out io.Writer) error {
	server, err := c.Server.config().Client()
	if err != nil {
		return err
	}
	request := adminclient.Request{Method: http.MethodGet, Path: []string{"erasures"}}
	list, err := server.Download(ctx, request, erasurelist.MediaType)
	if err != nil {
		return err
	}
	defer list.Close()
	if _, err := io.Copy(out, list); err != nil {
		return fmt.Errorf("the list was cut short: %w", err)
	}
	return nil
}
