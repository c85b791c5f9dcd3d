// Package projections builds the read models from the log. This package is the live engine; model defines what a
// read model provides, rebuild replays the log, and each other package below this one is a read model.
//
// A batch of events and the checkpoints move in one transaction, under a lock that all instances share. Every
// instance follows the log and offers each batch; the first one applies it and the others find it done.
// So there is no leader, and any instance can stop at any time.
//
// That happens for two groups of models, each under a lock of its own. Writes wait for the awaited models (follow.go).
// The trailing models follow those in larger batches, and their queries wait instead (trail.go).
package projections

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
	"github.com/rollbook/rollbook/projections/internal/apply"
	"github.com/rollbook/rollbook/projections/internal/catalog"
	"github.com/rollbook/rollbook/projections/model"
	"github.com/rollbook/rollbook/projections/rebuild"
)

const (
	minRetryWait = 50 * time.Millisecond
	maxRetryWait = time.Second
	// rebuildPollInterval is how often an instance that waits for a missing model looks for it.
	rebuildPollInterval = 100 * time.Millisecond
)

// Keys finds data keys, from a cache or as a transaction sees them.
type Keys interface {
	codec.Keys
	apply.Keys
}

// Config holds what a Projector depends on.
type Config struct {
	Pool *pgxpool.Pool
	Log  eventstore.Store
	// RecentLog is Log unless set. The trailing models read it, so it may answer from memory.
	RecentLog eventstore.Store
	Keys      Keys
	// Models is All unless set.
	Models []model.Projection
	// CheckLog, if set, refuses a log that the database does not belong to.
	// It is called at the start and after each failure.
	CheckLog func(context.Context) error
	// Alone says that no other instance uses the database, and that the log is in it too. Most batches then commit
	// without waiting for the disk. After a crash of PostgreSQL, reads must wait until a new Projector has redone them.
	Alone  bool
	Logger *slog.Logger
}

// Projector keeps the read models up to date. The embedded Service rebuilds and checks them on request.
type Projector struct {
	*rebuild.Service
	config Config
	// awaited holds the models that writes wait for.
	awaited  []model.Projection
	progress *progress
	trailer  *trailer
	// stateMu keeps an older reading of the state from overruling a newer one.
	stateMu sync.Mutex

	// Run sets these.
	batchPool *pgxpool.Pool
	observe   func([]codec.Envelope)
}

// Open checks that the read models belong to the log. Run rebuilds those that are missing or outdated.
func Open(ctx context.Context, c Config) (*Projector, error) {
	if c.Models == nil {
		c.Models = All()
	}
	if c.RecentLog == nil {
		c.RecentLog = c.Log
	}
	p := &Projector{config: c, progress: newProgress()}
	p.awaited = slices.DeleteFunc(slices.Clone(c.Models), func(m model.Projection) bool { return m.Trailing })
	p.trailer = newTrailer(c, p.progress)
	p.Service = rebuild.New(rebuild.Config{
		Pool: c.Pool, Log: c.Log, Keys: c.Keys, Models: c.Models, Logger: c.Logger,
		ReadState: p.readState, VerifyLog: p.verifyLog,
	})
	state, err := p.readState(ctx)
	if err != nil {
		return nil, err
	}
	if err := state.CheckVersions(); err != nil {
		return nil, err
	}

	earliest, latest, _ := state.Awaited().Span()
	head, err := p.verifyLog(ctx, latest)
	switch {
	case errors.Is(err, eventstore.ErrUnavailable) && state.IsComplete() && earliest.After(eventstore.Position{}):
		// A write is projected before it is acknowledged, so reads need not wait for the log to come back.
		head = latest
		p.progress.setLogDown(true)
	case err != nil:
		return nil, err
	case !state.IsComplete() && head == (eventstore.Position{}):
		if err := p.createEmptyModels(ctx); err != nil {
			return nil, err
		}
		p.progress.setModelsErr(nil)
	}
	p.progress.reset(earliest, head)
	return p, nil
}

// ErrCheckpointRewound means that the read models are behind what this instance has seen of the log. The log may now
// hold other events at those positions, so every cache of it must go, and the Projector too.
var ErrCheckpointRewound = errors.New("the read models have gone back")

// Run projects the log until ctx ends, or fails with ErrCheckpointRewound. It never skips an event: it reports
// any other failure and keeps trying.
//
// observe sees every batch once the awaited models have it, whichever instance did that, and before the
// commands that wait for it return. It must be quick.
func (p *Projector) Run(ctx context.Context, observe func([]codec.Envelope)) error {
	p.observe = observe
	defer p.progress.stop()
	p.batchPool = pg.Dedicated(p.config.Pool)
	defer p.batchPool.Close()

	var background sync.WaitGroup
	defer background.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// What Open found holds only if it found everything in order.
	mustResync := p.progress.get().logDown || p.Readable() != nil
	background.Go(func() { p.Work(ctx) })
	background.Go(func() { p.trailer.run(ctx) })

	var lastLogged string
	for wait := minRetryWait; ; wait = min(2*wait, maxRetryWait) {
		start := p.progress.get().position
		var err error
		if mustResync {
			err = p.resync(ctx)
		}
		if err == nil {
			err = p.follow(ctx)
		}
		mustResync = true

		select {
		case <-ctx.Done():
			return nil
		default:
		}
		switch {
		case errors.Is(err, ErrCheckpointRewound):
			return err
		case errors.Is(err, eventstore.ErrUnavailable):
			p.progress.setLogDown(true)
		case !pg.IsUnavailable(err):
			p.progress.fail(err)
		}
		if p.progress.get().position != start {
			wait, lastLogged = minRetryWait, ""
		}
		if err.Error() != lastLogged {
			lastLogged = err.Error()
			p.config.Logger.Error("projections have stopped, and will be retried", "error", err)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return nil
		}
	}
}

// resync waits for the read models that are missing, and checks that the log is the same and no checkpoint moved back.
func (p *Projector) resync(ctx context.Context) error {
	state, err := p.awaitModels(ctx)
	if err != nil {
		return err
	}
	earliest, latest, _ := state.Awaited().Span()
	head, err := p.verifyLog(ctx, latest)
	if err != nil {
		return err
	}
	switch at := p.progress.get().position; {
	case at.After(earliest):
		return ErrCheckpointRewound
	case at == eventstore.Position{}:
		// An instance that began without read models has nothing to observe in the log that rebuilt them.
		p.progress.reset(earliest, head)
	}
	p.progress.setLogDown(false)
	if !head.After(p.progress.get().position) {
		p.progress.idle()
	}
	return nil
}

func (p *Projector) awaitModels(ctx context.Context) (catalog.State, error) {
	for {
		state, err := p.readState(ctx)
		if err != nil {
			return nil, err
		}
		if err := state.CheckVersions(); err != nil || state.IsComplete() {
			return state, err
		}
		p.progress.idle()
		select {
		case <-time.After(rebuildPollInterval):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
