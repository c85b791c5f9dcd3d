package projections

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/codec"
	"github.com/rollbook/rollbook/internal/database"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = time.Second
)

// Config holds what a Projector depends on.
type Config struct {
	Pool   *pgxpool.Pool
	Log    eventstore.Store
	Keys   codec.Keys
	Logger *slog.Logger
}

// Projector keeps the read models up to date.
type Projector struct {
	pool     *pgxpool.Pool
	batches  *pgxpool.Pool
	log      eventstore.Store
	keys     codec.Keys
	logger   *slog.Logger
	progress *progress
	observe  func([]codec.Envelope)
}

// Open creates the read models that are missing or outdated, and checks that they belong to the log.
func Open(ctx context.Context, c Config) (*Projector, error) {
	p := &Projector{pool: c.Pool, log: c.Log, keys: c.Keys, logger: c.Logger, progress: newProgress()}
	from, head, err := p.inspect(ctx)
	if err != nil {
		return nil, err
	}
	p.progress.restart(from, head)
	return p, nil
}

// inspect sets the read models up, and returns the earliest checkpoint and the end of the log.
func (p *Projector) inspect(ctx context.Context) (from, head eventstore.Position, err error) {
	from, latest, err := p.setUp(ctx)
	if err != nil {
		return from, head, err
	}
	if head, err = p.log.Head(ctx); err == nil && latest.After(head) {
		err = fmt.Errorf("the read models are at position %s, beyond the end of the event log at %s: "+
			"the log has lost events, or is not this database's", latest, head)
	}
	return from, head, err
}

// Run projects the log until ctx ends. It never skips an event: it reports a failure and keeps trying.
//
// observe sees every batch once it is projected, whichever instance did that, and before the
// commands that wait for it return. It must be quick.
func (p *Projector) Run(ctx context.Context, observe func([]codec.Envelope)) {
	p.observe = observe
	p.batches = database.Dedicated(p.pool)
	defer p.batches.Close()
	var tidying sync.WaitGroup
	defer tidying.Wait()
	tidying.Go(func() { p.tidy(ctx) })

	var reported string
	for pause, again := firstPause, false; ; pause, again = min(2*pause, longestPause), true {
		start := p.progress.current()
		err := p.follow(ctx, again)
		if ctx.Err() != nil {
			return
		}
		if p.progress.current() != start {
			pause, reported = firstPause, ""
		}
		if !errors.Is(err, eventstore.ErrUnavailable) && !database.IsUnavailable(err) {
			p.progress.fail(err)
		}
		if err.Error() != reported {
			reported = err.Error()
			p.logger.Error("projections have stopped, and will be retried", "error", err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// follow projects the log until that fails. After a failure, it first looks whether a read model was reset meanwhile.
func (p *Projector) follow(ctx context.Context, afterFailure bool) error {
	if afterFailure {
		from, head, err := p.inspect(ctx)
		if err != nil {
			return err
		}
		if p.progress.current().After(from) {
			p.progress.restart(from, head)
		}
	}
	return p.log.Follow(ctx, p.progress.current(), func(run eventstore.Batch) error { return p.project(ctx, run) })
}
