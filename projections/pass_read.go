package projections

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

const pageLength = 2000

// pages yields the log after one position and through another, at which the last page ends.
func (p *Projector) pages(ctx context.Context, after, through eventstore.Position) iter.Seq2[eventstore.Batch, error] {
	return func(yield func(eventstore.Batch, error) bool) {
		for through.After(after) {
			page, err := p.readPage(ctx, after, through)
			if !yield(page, err) || err != nil {
				return
			}
			after = page.Through
		}
	}
}

func (p *Projector) readPage(ctx context.Context, after, through eventstore.Position) (eventstore.Batch, error) {
	records, err := p.log.ReadAll(ctx, after, pageLength)
	if err != nil {
		return eventstore.Batch{}, err
	}
	if beyond := slices.IndexFunc(records, func(r eventstore.Record) bool { return r.Position.After(through) }); beyond >= 0 {
		return eventstore.Batch{Records: records[:beyond], Through: through}, nil
	}
	if len(records) > 0 {
		return eventstore.Batch{Records: records, Through: records[len(records)-1].Position}, nil
	}
	// A checkpoint may lie after the last record, where the log holds entries that are not ours.
	reaches, err := p.log.Reaches(ctx, through)
	if err == nil && !reaches {
		err = fmt.Errorf("the event log ends before position %s", through)
	}
	return eventstore.Batch{Through: through}, err
}

// unwantedBy leaves out the types that this release does not know, so that they fail as they do live.
func unwantedBy(shadows []*shadow) map[string]bool {
	unwanted := map[string]bool{}
	for _, name := range codec.Names() {
		unwanted[name] = !slices.ContainsFunc(shadows, func(s *shadow) bool { return !s.isIdle() && s.model.wants(name) })
	}
	return unwanted
}

// decode opens the records that a shadow needs, with the keys that tx sees.
func (r *pass) decode(ctx context.Context, tx *pg.Tx, records []eventstore.Record) ([]codec.Envelope, error) {
	wanted := slices.DeleteFunc(slices.Clone(records), func(record eventstore.Record) bool { return r.unwanted[record.Type] })
	if len(wanted) == 0 {
		return nil, nil
	}
	return codec.Decode(ctx, keysIn{r.keys, tx}, wanted)
}

type keysIn struct {
	ring Keys
	tx   *pg.Tx
}

func (k keysIn) Keys(ctx context.Context, owners []string) (map[string]seal.Key, error) {
	return k.ring.KeysIn(ctx, k.tx, owners)
}
