package esdb

import (
	"context"
	"slices"

	client "github.com/EventStore/EventStore-Client-Go/v4/esdb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/rollbook/rollbook/eventstore"
)

// Reads of $all hide some of the server's entries, but a subscription's checkpoints count them. So a checkpoint can
// lie beyond the last entry that a read shows, and so does the position of a record that a restore has lost.
// The two are told apart by their form: a record is at (commit, prepare), and our checkpoints are at (commit, 0).

// toCheckpoint returns the point just before the entry that a server's checkpoint names.
func toCheckpoint(p client.Position) eventstore.Position { return eventstore.Position{Major: p.Commit} }

// Reaches implements eventstore.Store. A checkpoint may lie beyond Head, at an entry that is not
// ours and has since been scavenged, so all that can be asked is that the server reads from there.
func (s *Store) Reaches(ctx context.Context, p eventstore.Position) (reaches bool, err error) {
	if p == (eventstore.Position{}) {
		return true, nil
	}
	origin, err := s.origin(ctx)
	if err != nil || origin == nil {
		return false, err
	}
	err = s.pool.do(ctx, func(ctx context.Context, c conn) error {
		last, err := c.entryBefore(ctx, client.End{})
		switch {
		case err != nil:
		case !p.After(last):
			reaches, err = c.canRead(ctx, client.Forwards, p)
		case p.Minor == 0:
			// Beyond the end of the log a forward read is merely empty, but a backward read fails.
			reaches, err = c.canRead(ctx, client.Backwards, p)
		default:
			reaches, err = c.hasHiddenEntry(ctx, p)
		}
		return err
	})
	return reaches && err == nil, err
}

// entryBefore returns the position of the last entry that a read shows before a point, or the zero Position.
func (c conn) entryBefore(ctx context.Context, point client.AllPosition) (found eventstore.Position, err error) {
	_, err = c.scan(ctx, client.Backwards, point, 1, func(r eventstore.Record) bool {
		found = r.Position
		return true
	})
	return found, err
}

// canRead is false for a position at which no entry ever began.
func (c conn) canRead(ctx context.Context, direction client.Direction, from eventstore.Position) (bool, error) {
	_, err := c.scan(ctx, direction, fromPosition(from), 1, func(eventstore.Record) bool { return true })
	if code := status.Code(err); !isTransient(err) && (code == codes.InvalidArgument || code == codes.Unknown) {
		return false, nil
	}
	return err == nil, err
}

// hasHiddenEntry recognises a checkpoint that a database holds in the server's own form. That the server can read from
// there proves nothing: the election after a restore writes a record where the first lost one was.
func (c conn) hasHiddenEntry(ctx context.Context, p eventstore.Position) (bool, error) {
	streams, err := c.hiddenStreams(ctx)
	if err != nil {
		return false, err
	}
	latest := client.ReadStreamOptions{Direction: client.Backwards, From: client.End{}}
	for _, stream := range streams {
		entries, err := c.readStream(ctx, stream, latest, pageSize)
		if isTransient(err) {
			return false, err
		}
		if slices.ContainsFunc(entries, func(r eventstore.Record) bool { return r.Position == p }) {
			return true, nil
		}
	}
	return false, nil
}

// hiddenStreams names the streams that reads of $all leave out, as far as this user may know of them.
func (c conn) hiddenStreams(ctx context.Context) ([]string, error) {
	groups, err := c.ListAllPersistentSubscriptions(ctx, client.ListPersistentSubscriptionsOptions{})
	if isTransient(err) {
		return nil, err
	}
	streams := []string{"$epoch-information"}
	for _, group := range groups {
		if group.EventSource == "$all" {
			prefix := "$persistentsubscription-$all::" + group.GroupName
			streams = append(streams, prefix+"-checkpoint", prefix+"-parked")
		}
	}
	return streams, nil
}
