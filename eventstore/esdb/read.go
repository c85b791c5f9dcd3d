package esdb

import (
	"context"
	"errors"
	"fmt"
	"io"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"

	"github.com/rollbook/rollbook/eventstore"
)

const (
	// pageBytes cuts a run of the log short, so that large events cannot fill the memory.
	pageBytes = 4 << 20
	pageSize  = 1000
)

// ReadStream implements eventstore.Store.
func (s *Store) ReadStream(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error) {
	return s.ReadStreamOmitting(ctx, stream, after, limit, "")
}

// ReadStreamOmitting implements eventstore.Store. The server sends every event whole, so the data is dropped
// as it arrives.
func (s *Store) ReadStreamOmitting(
	ctx context.Context, stream string, after int64, limit int, omittedType string,
) ([]eventstore.Record, error) {
	if !eventstore.ValidName(stream) || limit <= 0 {
		return nil, nil
	}
	return s.readWith(ctx, s.names.stream(stream), after, limit, func(r eventstore.Record) eventstore.Record {
		if r = s.names.strip(r); r.Type == omittedType {
			r.Data = nil
		}
		return r
	})
}

// read returns records of a stream, by its name on the server.
func (s *Store) read(ctx context.Context, stream string, after int64, limit int) ([]eventstore.Record, error) {
	return s.readWith(ctx, stream, after, limit, func(r eventstore.Record) eventstore.Record { return r })
}

// readWith is read that converts each record before it receives the next.
func (s *Store) readWith(
	ctx context.Context, stream string, after int64, limit int, convert func(eventstore.Record) eventstore.Record,
) (records []eventstore.Record, err error) {
	from := client.ReadStreamOptions{From: client.Revision(uint64(after))}
	err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
		records = nil
		return c.visitStream(ctx, stream, from, limit, func(r eventstore.Record) { records = append(records, convert(r)) })
	})
	if err != nil {
		return nil, err
	}
	if len(records) > 0 && records[0].Version != after+1 {
		return nil, fmt.Errorf("version %d of %s has been deleted from EventStoreDB", after+1, stream)
	}
	return records, err
}

// last returns a stream's latest record, or one of version 0 if there is none.
func (s *Store) last(ctx context.Context, stream string) (last eventstore.Record, err error) {
	fromEnd := client.ReadStreamOptions{Direction: client.Backwards, From: client.End{}}
	err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
		return c.visitStream(ctx, stream, fromEnd, 1, func(r eventstore.Record) { last = r })
	})
	return last, err
}

// ReadAll implements eventstore.Store. The client cannot have the server filter a read, so that is done here.
func (s *Store) ReadAll(ctx context.Context, after eventstore.Position, limit int) ([]eventstore.Record, error) {
	origin, err := s.origin(ctx)
	if err != nil || origin == nil {
		return nil, err
	}
	if origin.After(after) {
		after = *origin
	}
	var records []eventstore.Record
	// A read includes the entry that it starts from, and reservations lie between our events.
	for count, size := 2*min(limit, pageSize)+2, 0; ; count = pageSize {
		var seen int
		err := s.pool.do(ctx, func(ctx context.Context, c conn) (err error) {
			seen, err = c.scan(ctx, client.Forwards, fromPosition(after), count, func(r eventstore.Record) bool {
				if r.Position.After(after) {
					after = r.Position
					if s.names.contains(r) {
						records = append(records, s.names.strip(r))
						size += r.Size()
					}
				}
				return len(records) < limit && size < pageBytes
			})
			return err
		})
		if err != nil {
			return nil, err
		}
		if len(records) > 0 || seen < count {
			return records, nil
		}
	}
}

func (c conn) readStream(
	ctx context.Context, name string, options client.ReadStreamOptions, limit int,
) (records []eventstore.Record, err error) {
	err = c.visitStream(ctx, name, options, limit, func(r eventstore.Record) { records = append(records, r) })
	return records, err
}

func (c conn) visitStream(
	ctx context.Context, name string, options client.ReadStreamOptions, limit int, visit func(eventstore.Record),
) error {
	stream, err := c.ReadStream(ctx, name, options, uint64(limit))
	if err != nil {
		return err
	}
	defer stream.Close()
	for {
		event, err := stream.Recv()
		switch {
		case errors.Is(err, io.EOF), hasCode(err, client.ErrorCodeResourceNotFound) && !lostLeader(err):
			return nil
		case err != nil:
			return err
		}
		r := toRecord(event)
		if !isValidPosition(r.Position) {
			return errNoPositions
		}
		visit(r)
	}
}

// scan shows visit up to count entries of $all, until it returns false, and returns how many it has shown.
func (c conn) scan(
	ctx context.Context,
	direction client.Direction,
	from client.AllPosition,
	count int,
	visit func(eventstore.Record) bool,
) (seen int, err error) {
	stream, err := c.ReadAll(ctx, client.ReadAllOptions{Direction: direction, From: from}, uint64(count))
	if err != nil {
		return 0, err
	}
	defer stream.Close()
	for {
		event, err := stream.Recv()
		if errors.Is(err, io.EOF) {
			return seen, nil
		}
		if err != nil {
			return seen, err
		}
		seen++
		if !visit(toRecord(event)) {
			return seen, nil
		}
	}
}
