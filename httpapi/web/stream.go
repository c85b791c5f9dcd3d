package web

import (
	"context"
	"errors"
	"fmt"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/compactjson"
	"github.com/rollbook/rollbook/readmodel/views"
)

// stream sends the present preferences and onboarding, so that a client which reconnects misses
// nothing, and then each change, until the session ends.
func (a API) stream(r *rest.Request) (rest.Reply, error) {
	return rest.Events(func(ctx context.Context, out *rest.EventStream) error {
		changed, stop, err := a.Queries.Watch.User(r.Tenant, r.Me.ID)
		if err != nil {
			return err
		}
		defer stop()
		for sent := (sentEvents{}); ; {
			me, err := a.Auth.Recheck(ctx, r.Me)
			if errors.Is(err, session.ErrOver) || domain.CodeOf(err) == domain.CodeForbidden {
				return out.Send("revoked", "", []byte("{}"))
			}
			if err != nil {
				return err
			}
			if err := sent.update(out, me.User); err != nil {
				return err
			}
			if err := out.Await(ctx, changed, me.Session.ExpiresAt); err != nil {
				return err
			}
		}
	}), nil
}

// sentEvents holds the data that was last sent under each event's name.
type sentEvents map[string]string

func (sent sentEvents) update(out *rest.EventStream, u user.User) error {
	chosen, err := compactjson.Marshal(views.NewPreferences(u.Preferences))
	if err != nil {
		return err
	}
	if err := sent.sendIfNew(out, "preferences", chosen); err != nil {
		return err
	}
	return sent.sendIfNew(out, "onboarding", fmt.Appendf(nil, `{"completed":%t}`, u.Onboarded))
}

func (sent sentEvents) sendIfNew(out *rest.EventStream, name string, data []byte) error {
	if sent[name] == string(data) {
		return nil
	}
	sent[name] = string(data)
	return out.Send(name, "", data)
}
