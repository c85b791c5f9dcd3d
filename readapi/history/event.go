package history

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/streams"
	"github.com/rollbook/rollbook/internal/views"
)

// Event returns the document of one event, for Rollbook's own use. It trusts no cached key, so
// it gives no data of a user whose erasure has been acknowledged by any instance.
func (s *Service) Event(ctx context.Context, stream string, version int64) (views.Event, error) {
	records, err := s.Log.ReadStream(ctx, stream, version-1, 1)
	if err != nil {
		return views.Event{}, logError(err)
	}
	events, err := codec.Decode(ctx, s.Keys, records)
	if len(events) == 0 {
		return views.Event{}, cmp.Or(err, fmt.Errorf("version %d of %s is not in the log", version, stream))
	}
	e := events[0]
	if id := e.UserID(); id != "" {
		if erased, err := s.Keys.IsErased(ctx, streams.User(e.Tenant, id).String()); err != nil {
			return views.Event{}, err
		} else if erased {
			e.Event = domain.Redacted{Name: e.Record.Type}
		}
	}
	return views.NewEvent(e)
}
