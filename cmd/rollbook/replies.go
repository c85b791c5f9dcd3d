package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

const keepSecret = "\nKeep the secret now: it cannot be shown again."

// replyFlags are those of the commands that make one call to the admin API and print its reply.
type replyFlags struct {
	Server serverFlags `embed:""`
	JSON   bool        `help:"Print JSON, for scripts."`
}

// view is a reply of the admin API that can show itself to people.
type view interface {
	print(out io.Writer) error
}

// show sends a request and prints the reply: as it came with --json, and otherwise through reply.
func (f replyFlags) show(ctx context.Context, out io.Writer, request adminclient.Request, reply view) error {
	body, err := f.Server.do(ctx, request)
	if err != nil {
		return err
	}
	if f.JSON {
		return terminal.JSON(out, body)
	}
	if err := adminclient.Decode(body, reply); err != nil {
		return err
	}
	return reply.print(out)
}

// confirm sends a request whose reply has no body. It prints a sentence or, as a script expects JSON, the ids.
func (f replyFlags) confirm(
	ctx context.Context, out io.Writer, request adminclient.Request, sentence string, ids map[string]string,
) error {
	if _, err := f.Server.do(ctx, request); err != nil {
		return err
	}
	if !f.JSON {
		_, err := fmt.Fprintln(out, terminal.Escape(sentence))
		return err
	}
	text, err := json.Marshal(ids)
	if err != nil {
		return err
	}
	return terminal.JSON(out, text)
}
