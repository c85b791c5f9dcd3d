package auditor

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strings"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/ops/adminclient"
)

// Subject names a user or an account by one of its fields.
type Subject struct {
	User, Email, Account string
}

// History holds events as the server shows them.
type History struct {
	Events []json.RawMessage `json:"events"`
}

// page is a reply of the history routes.
type page struct {
	Events []json.RawMessage `json:"events"`
	Next   string            `json:"next,omitzero"`
}

type event struct {
	Stream, Type, Time string
	Actor              domain.Actor
	ActorName          string
	Erased             bool
	Changes            []struct {
		Path     string
		From, To json.RawMessage
	}
}

// History returns all the events of a user or an account.
func (a Auditor) History(ctx context.Context, of Subject) (History, error) {
	collection, id, err := a.resolve(ctx, of)
	if err != nil {
		return History{}, err
	}
	var all History
	for after := "0"; after != ""; {
		p, err := a.page(ctx, url.Values{"after": {after}, "limit": {"1000"}}, collection, id, "history")
		if err != nil {
			return History{}, err
		}
		all.Events = append(all.Events, p.Events...)
		after = p.Next
	}
	return all, nil
}

// resolve finds an email's user through the feed, as an audit key may not list users.
func (a Auditor) resolve(ctx context.Context, s Subject) (collection, id string, _ error) {
	switch {
	case s.Account != "":
		return "accounts", strings.TrimSpace(s.Account), nil
	case strings.TrimSpace(s.Email) == "":
		return "users", strings.TrimSpace(s.User), nil
	}
	found, err := a.page(ctx, url.Values{"email": {s.Email}, "type": {"user.created"}, "limit": {"1"}}, "events")
	if err != nil {
		return "", "", err
	}
	var created event
	if len(found.Events) == 0 || json.Unmarshal(found.Events[0], &created) != nil {
		return "", "", fmt.Errorf("found no user with the email %q", s.Email)
	}
	stream, err := streams.Parse(created.Stream)
	return "users", stream.ID, err
}

func (a Auditor) page(ctx context.Context, query url.Values, path ...string) (p page, _ error) {
	body, err := a.get(ctx, query, path...)
	if err != nil {
		return p, err
	}
	err = adminclient.Decode(body, &p)
	return p, err
}

// Changes returns the time, actor, event and change of each change.
// Each has a whole row, so that grep finds its time and actor with it.
func (h History) Changes() (rows [][]string, _ error) {
	for _, text := range h.Events {
		var e event
		if err := adminclient.Decode(text, &e); err != nil {
			return nil, err
		}
		actor := strings.TrimSpace(string(e.Actor.Kind) + " " + cmp.Or(e.ActorName, e.Actor.ID))
		add := func(change string) { rows = append(rows, []string{e.Time, actor, e.Type, change}) }
		for _, change := range e.Changes {
			add(fmt.Sprintf("%s: %s -> %s", change.Path, change.From, change.To))
		}
		if e.Erased {
			add("(erased)")
		} else if len(e.Changes) == 0 {
			add("")
		}
	}
	return rows, nil
}
