// Package seed writes made-up users with a past straight into the log of a stopped installation.
// It checks no rule and claims no email, so the installation is good only for measuring queries.
package seed

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/google/uuid"
	"golang.org/x/sync/errgroup"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/app/datadir"
	"github.com/rollbook/rollbook/internal/app/installation"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

// writers is enough for the log to commit full groups of appends.
const writers = 256

// Event is something that happened to a user.
type Event struct {
	domain.Event
	Time time.Time
}

// Users adds count users to a tenant. history is called, concurrently, with each number from 1 to count.
func Users(ctx context.Context, data datadir.Dir, tenant string, count int, history func(int) []Event) (err error) {
	inst, err := installation.Open(ctx, installation.Config{Data: data}, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, inst.Close()) }()

	group, ctx := errgroup.WithContext(ctx)
	var last atomic.Int64
	for range writers {
		group.Go(func() error {
			for number := int(last.Add(1)); number <= count; number = int(last.Add(1)) {
				if err := appendUser(ctx, inst, tenant, history(number)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func appendUser(ctx context.Context, inst *installation.Installation, tenant string, history []Event) error {
	id, err := uuid.NewV7()
	if err != nil {
		return err
	}
	stream := streams.User(tenant, id.String())
	key := inst.Keys.Generate(stream.String())
	request := eventstore.Append{Stream: stream.String(), DataKey: key.Wrapped}
	encoder := codec.Encoder{Stream: stream, Owner: stream.String(), Key: key.Key}
	var tip codec.Tip
	for _, event := range history {
		encoder.Origin = codec.Origin{Time: event.Time, Actor: domain.Admin.Actor}
		stored, next, err := encoder.Encode(tip, []domain.Event{event.Event})
		if err != nil {
			return err
		}
		request.Events, tip = append(request.Events, stored...), next
	}
	_, err = inst.Log.Append(ctx, request)
	return err
}
