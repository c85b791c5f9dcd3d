package auditor

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/ops/adminclient"
	"github.com/rollbook/rollbook/ops/terminal"
)

type showHistory struct {
	User    string `xor:"whose" required:"" placeholder:"ID" help:"A user's id."`
	Email   string `xor:"whose" required:"" help:"The email that a user has now."`
	Account string `xor:"whose" required:"" placeholder:"ID" help:"An account's id, such as an organisation's."`
	JSON    bool   `help:"Print JSON, for scripts."`
}

// page is a reply of the history routes.
type page struct {
	Events []json.RawMessage `json:"events"`
	Next   string            `json:"next,omitzero"`
}

type event struct {
	Stream, Type, Time string
	Actor              domain.Actor
	Erased             bool
	Changes            []struct {
		Path     string
		From, To json.RawMessage
	}
}

func (a showHistory) Run(ctx context.Context, out io.Writer, c *Command) error {
	kind, id, err := a.subject(ctx, c)
	if err != nil {
		return err
	}
	var all page
	for after := "0"; after != ""; {
		some, err := c.page(ctx, url.Values{"after": {after}, "limit": {"1000"}}, kind, id, "history")
		if err != nil {
			return err
		}
		all.Events, after = append(all.Events, some.Events...), some.Next
	}
	if !a.JSON {
		return printChanges(out, all.Events)
	}
	text, err := compactjson.Marshal(all)
	if err != nil {
		return err
	}
	return terminal.JSON(out, text)
}

// subject finds an email's user through the feed, as an audit key may not list users.
func (a showHistory) subject(ctx context.Context, c *Command) (kind, id string, _ error) {
	switch {
	case a.Account != "":
		return "accounts", strings.TrimSpace(a.Account), nil
	case strings.TrimSpace(a.Email) == "":
		return "users", strings.TrimSpace(a.User), nil
	}
	found, err := c.page(ctx, url.Values{"email": {a.Email}, "type": {"user.created"}, "limit": {"1"}}, "events")
	if err != nil {
		return "", "", err
	}
	var created event
	if len(found.Events) == 0 || json.Unmarshal(found.Events[0], &created) != nil {
		return "", "", fmt.Errorf("found no user with the email %q", a.Email)
	}
	stream, err := streams.Parse(created.Stream)
	return "users", stream.ID, err
}

func (c *Command) page(ctx context.Context, query url.Values, path ...string) (p page, _ error) {
	body, err := c.get(ctx, query, path...)
	if err != nil {
		return p, err
	}
	err = adminclient.Decode(body, &p)
	return p, err
}

// printChanges gives each change a whole row, so that grep finds its time and actor with it.
func printChanges(out io.Writer, events []json.RawMessage) error {
	rows := [][]string{{"TIME", "ACTOR", "EVENT", "CHANGE"}}
	for _, text := range events {
		var e event
		if err := adminclient.Decode(text, &e); err != nil {
			return err
		}
		add := func(change string) {
			rows = append(rows, []string{e.Time, strings.TrimSpace(string(e.Actor.Kind) + " " + e.Actor.ID), e.Type, change})
		}
		for _, change := range e.Changes {
			add(fmt.Sprintf("%s: %s -> %s", change.Path, change.From, change.To))
		}
		if e.Erased {
			add("(erased)")
		} else if len(e.Changes) == 0 {
			add("")
		}
	}
	return terminal.Table(out, rows...)
}
