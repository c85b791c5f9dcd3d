package projections

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
)

// gatherInterval lets events gather while no query waits, so that a busy log costs a few transactions a second.
const gatherInterval = 250 * time.Millisecond

// trailer keeps the trailing models behind the awaited ones. It starts each round from the stored checkpoints,
// so nothing in its memory can be outdated by a rebuild, a failover or another instance.
type trailer struct {
	config Config
	// awaited is the progress of the awaited models, and progress its own.
	awaited, progress *progress
	// wanted signals that a query waits.
	wanted chan struct{}
	// pool has one connection. run sets it.
	pool *pgxpool.Pool
}

func newTrailer(c Config, awaited *progress) *trailer {
	return &trailer{config: c, awaited: awaited, progress: newProgress(), wanted: make(chan struct{}, 1)}
}

// hurry has the next round start at once.
func (t *trailer) hurry() {
	select {
	case t.wanted <- struct{}{}:
	default:
	}
}

// run projects until ctx ends. Like the awaited models, it never skips an event.
func (t *trailer) run(ctx context.Context) {
	t.pool = pg.Dedicated(t.config.Pool)
	defer t.pool.Close()
	var lastLogged string
	for {
		moved := t.awaited.get().changed
		err := t.catchUp(ctx)
		if ctx.Err() != nil {
			return
		}
		if err == nil {
			lastLogged = ""
			t.progress.idle()
			t.awaitWork(ctx, moved)
			continue
		}
		// The awaited models report an outage.
		if !apply.IsTransient(err) {
			t.progress.fail(err)
			if err.Error() != lastLogged {
				lastLogged = err.Error()
				t.config.Logger.Error("the trailing projections have stopped, and will be retried", "error", err)
			}
		}
		select {
		case <-time.After(maxRetryWait):
		case <-ctx.Done():
		}
	}
}

// awaitWork returns when a query waits, or a while after the awaited models have moved.
func (t *trailer) awaitWork(ctx context.Context, moved <-chan struct{}) {
	var gathered <-chan time.Time
	for {
		select {
		case <-moved:
			moved, gathered = nil, time.After(gatherInterval)
		case <-gathered:
			return
		case <-t.wanted:
			return
		case <-ctx.Done():
			return
		}
	}
}

// catchUp brings the trailing models that need no rebuild to the checkpoint of the awaited ones.
func (t *trailer) catchUp(ctx context.Context) error {
	state, err := readCatalog(ctx, t.pool, t.config.Models)
	if err != nil {
		return err
	}
	trailing := state.Where(func(e catalog.Entry) bool { return e.Trailing && e.Live.Version == e.Version })
	if len(trailing) == 0 || !state.IsComplete() {
		return nil
	}
	from, _, _ := trailing.Span()
	goal, _, _ := state.Awaited().Span()
	models := group{models: trailing.Models(), lock: pg.LockTrailing}
	commit := func(ctx context.Context, events []codec.Envelope, through eventstore.Position, flushEach bool) error {
		err := transact(ctx, t.pool, func(ctx context.Context, tx *pg.Tx) error {
			// A query reads the checkpoint first, so it waits again for a batch that a crash has lost.
			tx.AsyncCommit()
			return models.write(ctx, apply.Batch{Tx: tx, FlushEach: flushEach}, events, from, through)
		})
		if err == nil {
			from = through
			t.progress.advance(through)
		}
		return err
	}
	appends := wholeAppends{head: goal}
	for page, err := range apply.Pages(ctx, t.config.RecentLog, from, goal) {
		if err != nil {
			return err
		}
		// A swap waits for the transaction under way, so none takes more than a chunk.
		for page = appends.next(page); page.Through.After(from); {
			chunk := firstChunk(page)
			page.Records = page.Records[len(chunk.Records):]
			if err := apply.Decode(ctx, codec.DecodeRedacted, chunk).Apply(ctx, commit); err != nil {
				return err
			}
		}
	}
	return nil
}

func isTrailing(e catalog.Entry) bool { return e.Trailing }
