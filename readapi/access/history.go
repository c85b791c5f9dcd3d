package access

import (
	"context"
	"errors"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/domain/operator"
	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/internal/store/accesslog"
	"github.com/rollbook/rollbook/readapi/history"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Timeline is a page of a history.
type Timeline = history.Page[history.Entry]

// Feed is a page of the feed, with the names of operators.
func (s *Service) Feed(ctx context.Context, caller domain.Caller, q history.FeedQuery) (history.Page[views.Event], error) {
	page, err := s.history.Feed(ctx, caller, q)
	if err != nil {
		return page, err
	}
	labels, err := s.names.OperatorLabels(ctx, views.Each(page.Events, func(e views.Event) domain.Actor { return e.Actor }))
	for i, e := range page.Events {
		page.Events[i].ActorName = labels[e.Actor]
	}
	return page, err
}

// UserHistory is a user's history, with the names of operators, and each address that the access log still has.
func (s *Service) UserHistory(ctx context.Context, caller domain.Caller, q history.TimelineQuery) (Timeline, error) {
	page, err := s.history.UserHistory(ctx, caller, q)
	if err != nil {
		return page, err
	}
	return page, s.complete(ctx, q, page.Events)
}

// AccountHistory is UserHistory for an account.
func (s *Service) AccountHistory(ctx context.Context, caller domain.Caller, q history.TimelineQuery) (Timeline, error) {
	page, err := s.history.AccountHistory(ctx, caller, q)
	if err != nil {
		return page, err
	}
	return page, s.complete(ctx, q, page.Events)
}

// OperatorHistory is UserHistory for an operator, who may have been removed.
func (s *Service) OperatorHistory(ctx context.Context, caller domain.Caller, q history.TimelineQuery) (Timeline, error) {
	q.Tenant = domain.OperatorsTenant
	page, err := s.UserHistory(ctx, caller, q)
	if errors.Is(err, user.ErrNotFound) {
		err = operator.ErrNotFound
	}
	return page, err
}

func (s *Service) complete(ctx context.Context, q history.TimelineQuery, events []history.Entry) error {
	labels, err := s.names.OperatorLabels(ctx, views.Each(events, func(e history.Entry) domain.Actor { return e.Actor }))
	if err != nil {
		return err
	}
	for i, e := range events {
		events[i].ActorName = labels[e.Actor]
	}
	return s.addAddresses(ctx, q, events)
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
