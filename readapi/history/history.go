// Package history answers what happened, who did it and how things stood, from the log itself.
// The feed's read model only tells it where to look.
package history

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/masterkey"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var (
	errLogDown = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable; try again")
	errErased  = domain.Errorf(domain.CodeGone, "this user was erased, so their past states are gone")
	errClosed  = domain.Errorf(domain.CodeGone, "this organisation was closed, so its past states are gone")
)

// Service runs queries on the past.
type Service struct {
	pool      *pgxpool.Pool
	log       eventstore.Store
	keys      keyring.Uncached
	master    masterkey.Key
	snapshots snapshotCache
	// awaitFeed must precede the first read of the feed, which is a trailing model.
	awaitFeed func(context.Context) error
}

// New returns a Service, which must be closed. Its keys are uncached so that an erasure shows at once.
func New(
	pool *pgxpool.Pool, log eventstore.Store, keys keyring.Uncached, master masterkey.Key,
	awaitFeed func(context.Context) error,
) *Service {
	return &Service{pool: pool, log: log, keys: keys, master: master, snapshots: newSnapshotCache(), awaitFeed: awaitFeed}
}

// Observe drops the snapshots of the streams that newly projected events erase, to clear their data from memory.
func (s *Service) Observe(events []codec.Envelope) {
	for _, e := range events {
		if codec.IsErasure(e.Event.EventName()) {
			s.snapshots.byStream.Remove(e.Stream)
		}
	}
}

// Close stops the cache's background work.
func (s *Service) Close() { s.snapshots.byStream.Close() }

// Page is a run of events, oldest first unless its query goes backwards.
type Page[E any] struct {
	Events []E `json:"events"`
	// Next is the position to go on after, or null on the last page.
	Next *string `json:"next"`
}

// maxPageBytes bounds the stored bytes behind one page, which may therefore be shorter than its limit.
const maxPageBytes = 4 << 20

// ParsePosition reads the position of an event or of a write.
func ParsePosition(text string) (Position, error) {
	position, err := eventstore.ParsePosition(strings.TrimSpace(text))
	if err != nil {
		return position, errors.New("must be the position of an event, or the next of a page")
	}
	return position, nil
}

// Position is a place in the log.
type Position = eventstore.Position

// decode opens records. It also redacts the few unsealed events of an erased user, so that all theirs look alike.
func (s *Service) decode(ctx context.Context, records []eventstore.Record) ([]codec.Envelope, error) {
	events, err := codec.Decode(ctx, s.keys, records)
	if err != nil {
		return nil, err
	}
	var owners []string
	for _, e := range events {
		if e.Key == "" && e.Stream.Kind == streams.KindUser {
			owners = append(owners, e.Record.Stream)
		}
	}
	kept, err := s.keys.Keys(ctx, owners)
	if err != nil {
		return nil, err
	}
	for i, e := range events {
		if _, isKept := kept[e.Record.Stream]; !isKept && slices.Contains(owners, e.Record.Stream) {
			events[i].Event = domain.Redacted{Name: e.Record.Type}
		}
	}
	return events, nil
}

func tampered(what string) error {
	return domain.Errorf(domain.CodeConflict, "%s is no longer in the log as it was written; run `rollbook audit verify`", what)
}

func logError(err error) error {
	if errors.Is(err, eventstore.ErrUnavailable) {
		return fmt.Errorf("%w: %w", errLogDown, err)
	}
	return err
}
