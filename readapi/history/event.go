package history

import (
	"cmp"
	"context"
	"fmt"

	"github.com/rollbook/rollbook/readmodel/views"
)

// Event returns the document of one event, for Rollbook's own use.
func (s *Service) Event(ctx context.Context, stream string, version int64) (views.Event, error) {
	records, err := s.log.ReadStream(ctx, stream, version-1, 1)
	if err != nil {
		return views.Event{}, logError(err)
	}
	events, err := s.decode(ctx, records)
	if len(events) == 0 {
		return views.Event{}, cmp.Or(err, fmt.Errorf("version %d of %s is not in the log", version, stream))
	}
	return views.NewEvent(events[0])
}
