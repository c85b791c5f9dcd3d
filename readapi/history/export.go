package history

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/keyring"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/event/streams"
	"github.com/rollbook/rollbook/readmodel/audit"
	"github.com/rollbook/rollbook/readmodel/views"
)

// Checkpoint returns a signed size and Merkle root of a tenant's log.
func (s *Service) Checkpoint(ctx context.Context, caller domain.Caller, tenant string) (audit.Checkpoint, error) {
	h, err := s.head(ctx, caller, tenant)
	if err != nil {
		return audit.Checkpoint{}, err
	}
	return h.notary.Checkpoint(h.tree)
}

// headLimit bounds the first query of an export, which has no time limit as a whole.
const headLimit = 5 * time.Second

// head is what the feed has recorded of a tenant's log.
type head struct {
	tree     audit.Tree
	position Position
	notary   audit.Notary
}

func (s *Service) head(ctx context.Context, caller domain.Caller, tenant string) (h head, err error) {
	if err := caller.Authorize(domain.ReadHistory, tenant); err != nil {
		return h, err
	}
	if err := s.awaitFeed(ctx); err != nil {
		return h, err
	}
	ctx, cancel := context.WithTimeout(ctx, headLimit)
	defer cancel()
	var position string
	err = s.pool.QueryRow(ctx, `SELECT size, peaks, position FROM rollbook_feed.heads WHERE tenant = $1`, tenant).
		Scan(&h.tree.Size, &h.tree.Peaks, &position)
	if err != nil {
		return h, fmt.Errorf("read the head of the feed: %w", err)
	}
	if h.position, err = eventstore.ParsePosition(position); err != nil {
		return h, err
	}
	h.notary, err = audit.NewNotary(s.master, tenant)
	return h, err
}

// Export writes a tenant's events as the log holds them now, for audit.Verify. Where one is not what
// the feed recorded when it was written, its line says so; a bad event never stops the export.
func (s *Service) Export(ctx context.Context, caller domain.Caller, tenant string, to io.Writer) error {
	h, err := s.head(ctx, caller, tenant)
	if err != nil {
		return err
	}
	out, recorded := audit.NewWriter(to), &record{Service: s, query: FeedQuery{Tenant: tenant}, until: h.position}
	for after := (Position{}); h.position.After(after); {
		all, err := s.log.ReadAll(ctx, after, exportBatch)
		if err != nil {
			return logError(err)
		}
		if len(all) == 0 {
			break
		}
		after = all[len(all)-1].Position
		lines, err := s.lines(ctx, recorded, slices.DeleteFunc(slices.Clone(all), func(r eventstore.Record) bool {
			name, _ := streams.Parse(r.Stream)
			return name.Tenant != tenant || r.Type == eventstore.FenceType || r.Position.After(h.position)
		}))
		if err != nil {
			return err
		}
		for _, line := range lines {
			if err := out.Write(line); err != nil {
				return err
			}
		}
	}
	var fault string
	if missing, err := recorded.peek(ctx); err != nil {
		return err
	} else if missing != nil {
		fault = missing.String() + " is missing"
	}
	return out.Close(h.notary, h.tree, fault)
}

const exportBatch = 256

func (s *Service) lines(ctx context.Context, recorded *record, records []eventstore.Record) ([]audit.Line, error) {
	events, err := s.decode(ctx, records)
	if err != nil && len(records) > 1 { // Halving finds the events that do not open.
		first, err := s.lines(ctx, recorded, records[:len(records)/2])
		if err != nil {
			return nil, err
		}
		second, err := s.lines(ctx, recorded, records[len(records)/2:])
		return append(first, second...), err
	}
	if err != nil && !errors.Is(err, codec.ErrUnreadable) && !errors.Is(err, keyring.ErrLost) && !errors.Is(err, seal.ErrBroken) {
		return nil, err
	}
	lines := make([]audit.Line, len(records))
	for i, r := range records {
		line := &lines[i]
		line.Stored = audit.Stored{Metadata: r.Metadata, Data: r.Data, Hash: codec.Hash(r)}
		if len(events) == 0 {
			line.Event = views.Event{ID: r.ID, Position: r.Position.String(), Stream: r.Stream, Version: r.Version, Type: r.Type}
			line.Fault = "it cannot be opened, so it was changed or its key is lost"
		} else if line.Event, err = views.NewEvent(events[i]); err != nil {
			return nil, err
		}
		fault, err := recorded.compare(ctx, r, line.Stored.Hash)
		if err != nil {
			return nil, err
		}
		line.Fault = cmp.Or(fault, line.Fault)
	}
	return lines, nil
}

// record walks the feed in step with the log.
type record struct {
	*Service
	query FeedQuery
	until Position
	ahead []entry
}

// peek returns the next entry, or nil at the end.
func (r *record) peek(ctx context.Context) (_ *entry, err error) {
	if len(r.ahead) == 0 {
		if r.ahead, err = r.entries(ctx, r.query, exportBatch); err != nil || len(r.ahead) == 0 {
			return nil, err
		}
		r.query.After = r.ahead[len(r.ahead)-1].position()
	}
	if r.ahead[0].position().After(r.until) {
		return nil, nil
	}
	return &r.ahead[0], nil
}

// compare says how a stored event differs from what was recorded up to its position, if it does.
func (r *record) compare(ctx context.Context, stored eventstore.Record, hash []byte) (fault string, _ error) {
	for {
		next, err := r.peek(ctx)
		if err != nil || next == nil || next.position().After(stored.Position) {
			return cmp.Or(fault, "no event was written at its position"), err
		}
		switch r.ahead = r.ahead[1:]; {
		case next.position() != stored.Position:
			fault = cmp.Or(fault, next.String()+" came before it, and is missing")
		case bytes.Equal(next.Hash, hash):
			return fault, nil
		case next.Stream == stored.Stream && next.Version == stored.Version:
			return cmp.Or(fault, "it was changed after it was written"), nil
		default:
			return cmp.Or(fault, "it stands in the place of "+next.String()), nil
		}
	}
}
