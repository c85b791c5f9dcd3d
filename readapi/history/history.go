// Package history answers what happened, who did it and how things stood, from the log itself.
// The feed's read model only tells it where to look.
package history

import (
	"bytes"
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
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
)

var (
	errLogDown = domain.Errorf(domain.CodeUnavailable, "the event log is unavailable; try again")
	errErased  = domain.Errorf(domain.CodeGone, "this user was erased, so their past states are gone")
)

// Service runs queries on the past.
type Service struct {
	Pool   *pgxpool.Pool
	Log    eventstore.Store
	Keys   keyring.Uncached
	Master masterkey.Key
}

// Page is a run of events, oldest first unless its query goes backwards.
type Page[E any] struct {
	Events []E `json:"events"`
	// Next is the position to go on after, or null on the last page.
	Next *string `json:"next"`
}

// pageBytes bounds the stored bytes behind one page, which may therefore be shorter than its limit.
const pageBytes = 4 << 20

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

// walk hands visit a stream's events, oldest first, until it returns false. It refuses a broken chain,
// as a past that lacks an event would be wrong.
func (s *Service) walk(ctx context.Context, stream streams.Name, visit func(codec.Envelope) (bool, error)) error {
	const pageLength = 64
	for tip := (codec.Tip{}); ; {
		records, err := s.Log.ReadStream(ctx, stream.String(), tip.Version, pageLength)
		if err != nil {
			return logError(err)
		}
		if len(records) == 0 {
			return nil
		}
		events, err := s.open(ctx, records)
		if errors.Is(err, seal.ErrBroken) {
			return tampered(fmt.Sprintf("an event of %q", stream))
		}
		if err != nil {
			return err
		}
		for _, e := range events {
			if !bytes.Equal(e.Previous, tip.Hash) {
				return tampered(fmt.Sprintf("an event before version %d of %q", e.Version, stream))
			}
			tip = tip.After(e.Record)
			if more, err := visit(e); err != nil || !more {
				return err
			}
		}
		tip.Version = records[len(records)-1].Version
	}
}

// open decodes records. It also redacts the few unsealed events of an erased user, so that all theirs look alike.
func (s *Service) open(ctx context.Context, records []eventstore.Record) ([]codec.Envelope, error) {
	events, err := codec.Decode(ctx, s.Keys, records)
	if err != nil {
		return nil, err
	}
	var owners []string
	for _, e := range events {
		if e.Key == "" && e.Stream.Kind == streams.KindUser {
			owners = append(owners, e.Record.Stream)
		}
	}
	kept, err := s.Keys.Keys(ctx, owners)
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
