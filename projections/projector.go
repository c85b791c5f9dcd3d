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
	inspectLimit = 5 * time.Second
)

// Config holds what a Projector depends on.
type Config struct {
	Pool *pgxpool.Pool
	Log  eventstore.Store
	Keys codec.Keys
	// CheckLog, if set, refuses a log that the database does not belong to. It is asked at the start and after each failure.
	CheckLog func(context.Context) error
	Logger   *slog.Logger
}

// Projector keeps the read models up to date.
type Projector struct {
	pool     *pgxpool.Pool
	batches  *pgxpool.Pool
	log      eventstore.Store
	keys     codec.Keys
	checkLog func(context.Context) error
	logger   *slog.Logger
	progress *progress
	observe  func([]codec.Envelope)
}

// Open creates the read models that are missing or outdated, and checks that they belong to the log.
func Open(ctx context.Context, c Config) (*Projector, error) {
	p := &Projector{pool: c.Pool, log: c.Log, keys: c.Keys, checkLog: c.CheckLog, logger: c.Logger, progress: newProgress()}
	earliest, latest, err := p.setUp(ctx)
	if err != nil {
		return nil, err
	}
	head, err := p.inspectLog(ctx, latest)
	if errors.Is(err, eventstore.ErrUnavailable) && earliest.After(eventstore.Position{}) {
		// A write is projected before it is acknowledged, so reads need not wait for the log to come back.
		p.progress.restart(earliest, latest)
		p.progress.setLogDown(true)
		return p, nil
	}
	if err != nil {
		return nil, err
	}
	p.progress.restart(earliest, head)
	return p, nil
}

// inspectLog checks that the log is the one that the read models came from, and returns its head.
func (p *Projector) inspectLog(ctx context.Context, latest eventstore.Position) (head eventstore.Position, err error) {
	ctx, cancel := context.WithTimeout(ctx, inspectLimit)
	defer cancel()
	defer func() {
		if errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, eventstore.ErrUnavailable) {
			err = fmt.Errorf("%w: %w", eventstore.ErrUnavailable, err)
		}
	}()
	if p.checkLog != nil {
		if err := p.checkLog(ctx); err != nil {
			return head, err
		}
	}
	if head, err = p.log.Head(ctx); err != nil {
		return head, err
	}
	reaches, err := p.log.Reaches(ctx, latest)
	if err == nil && !reaches {
		err = fmt.Errorf("the read models are at position %s, beyond the end of the event log at %s: "+
			"the log has lost events, or is not this database's", latest, head)
	}
	return head, err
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
	for pause, again := firstPause, p.progress.isLogDown(); ; pause, again = min(2*pause, longestPause), true {
		start := p.progress.current()
		err := p.follow(ctx, again)
		if ctx.Err() != nil {
			return
		}
		if p.progress.current() != start {
			pause, reported = firstPause, ""
		}
		if errors.Is(err, eventstore.ErrUnavailable) {
			p.progress.setLogDown(true)
		} else if !database.IsUnavailable(err) {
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

// follow projects the log until that fails. After a failure, it first looks whether the log was
// replaced or a read model reset meanwhile.
func (p *Projector) follow(ctx context.Context, afterFailure bool) error {
	if afterFailure {
		earliest, latest, err := p.setUp(ctx)
		if err != nil {
			return err
		}
		head, err := p.inspectLog(ctx, latest)
		if err != nil {
			return err
		}
		if p.progress.current().After(earliest) {
			p.progress.restart(earliest, head)
		}
		p.progress.setLogDown(false)
		if !head.After(p.progress.current()) {
			p.progress.end()
		}
	}
	return p.log.Follow(ctx, p.progress.current(), func(run eventstore.Batch) error { return p.project(ctx, run) })
}
