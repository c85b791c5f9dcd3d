package access

import (
	"context"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/history"
)

type timeline = history.Page[history.Entry]

// UserHistory is a user's history, with the address of each change that the access log still has.
func (s *Service) UserHistory(ctx context.Context, caller domain.Caller, q history.TimelineQuery) (timeline, error) {
	page, err := s.history.UserHistory(ctx, caller, q)
	if err != nil {
		return page, err
	}
	return page, s.addAddresses(ctx, q, page.Events)
}

// AccountHistory is UserHistory for an account.
func (s *Service) AccountHistory(ctx context.Context, caller domain.Caller, q history.TimelineQuery) (timeline, error) {
	page, err := s.history.AccountHistory(ctx, caller, q)
	if err != nil {
		return page, err
	}
	return page, s.addAddresses(ctx, q, page.Events)
}

// write identifies the append of an event. A client chooses its request's id, so that alone would not do.
type write struct {
	actor       domain.Actor
	requestID   string
	millisecond int64
}

func (s *Service) addAddresses(ctx context.Context, q history.TimelineQuery, events []history.Entry) error {
	if len(events) == 0 {
		return nil
	}
	from, to := events[0].Time.Time, events[len(events)-1].Time.Time
	if q.Backwards {
		from, to = to, from
	}
	const sameMillisecond = 100 // Changes beside the page may share the time of its ends.
	changes, err := s.log.Find(ctx, accesslog.Query{
		Tenant: q.Tenant, UserID: q.ID, Kind: accesslog.Change, From: from, To: to, Limit: len(events) + sameMillisecond,
	})
	addresses := make(map[write]string, len(changes))
	for _, c := range changes {
		addresses[write{c.Actor, c.RequestID, c.Time.UnixMilli()}] = textOf(c.Address)
	}
	for i, e := range events {
		events[i].Address = addresses[write{e.Actor, e.RequestID, e.Time.UnixMilli()}]
	}
	return err
}
