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
	"github.com/rollbook/rollbook/internal/crypto/seal"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/internal/pg"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = time.Second
	inspectLimit = 5 * time.Second
)

// Keys finds data keys, from a cache or as a transaction sees them.
type Keys interface {
	codec.Keys
	KeysIn(ctx context.Context, tx *pg.Tx, owners []string) (map[string]seal.Key, error)
}

// Config holds what a Projector depends on.
type Config struct {
	Pool *pgxpool.Pool
	Log  eventstore.Store
	Keys Keys
	// CheckLog, if set, refuses a log that the database does not belong to. It is asked at the start and after each failure.
	CheckLog func(context.Context) error
	// Alone says that no other instance uses the database, and that the log is in it too. Most batches then commit
	// without waiting for the disk. After a crash of PostgreSQL, reads must wait until a new Projector has redone them.
	Alone  bool
	Logger *slog.Logger
}

// Projector keeps the read models up to date.
type Projector struct {
	pool     *pgxpool.Pool
	batches  *pgxpool.Pool
	log      eventstore.Store
	keys     Keys
	checkLog func(context.Context) error
	alone    bool
	logger   *slog.Logger
	progress *progress
	observe  func([]codec.Envelope)
	// surveying keeps an older survey from overruling a newer one.
	surveying sync.Mutex
	// asked tells of a change to the replays that this instance made.
	asked chan struct{}
}

// Open checks that the read models belong to the log. Run rebuilds those that are missing or outdated.
func Open(ctx context.Context, c Config) (*Projector, error) {
	p := &Projector{
		pool: c.Pool, log: c.Log, keys: c.Keys, checkLog: c.CheckLog, alone: c.Alone, logger: c.Logger,
		progress: newProgress(), asked: make(chan struct{}, 1),
	}
	s, err := p.survey(ctx)
	if err == nil {
		err = s.superseded()
	}
	if err != nil {
		return nil, err
	}
	earliest, latest, _ := s.span()
	head, err := p.inspectLog(ctx, latest)
	if errors.Is(err, eventstore.ErrUnavailable) && !s.lacksAny() && earliest.After(eventstore.Position{}) {
		// A write is projected before it is acknowledged, so reads need not wait for the log to come back.
		p.progress.restart(earliest, latest)
		p.progress.setLogDown(true)
		return p, nil
	}
	if err != nil {
		return nil, err
	}
	if s.lacksAny() && head == (eventstore.Position{}) {
		if err := p.createEmpty(ctx); err != nil {
			return nil, err
		}
		p.progress.setUnfit(nil)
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

// ErrWentBack means that the read models are behind what this instance has seen of the log. The log may now
// hold other events at those positions, so every cache of it must go, and the Projector too.
var ErrWentBack = errors.New("the read models have gone back")

// Run projects the log until ctx ends, or fails with ErrWentBack. It never skips an event: it reports any other
// failure and keeps trying.
//
// observe sees every batch once it is projected, whichever instance did that, and before the
// commands that wait for it return. It must be quick.
func (p *Projector) Run(ctx context.Context, observe func([]codec.Envelope)) error {
	p.observe = observe
	defer p.progress.stop()
	p.batches = pg.Dedicated(p.pool)
	defer p.batches.Close()
	var beside sync.WaitGroup
	defer beside.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	again := p.progress.isLogDown() || p.Readable() != nil
	beside.Go(func() { p.runReplays(ctx) })

	var reported string
	for pause := firstPause; ; pause, again = min(2*pause, longestPause), true {
		start := p.progress.current()
		err := p.follow(ctx, again)
		select {
		case <-ctx.Done():
			return nil
		default:
		}
		if errors.Is(err, ErrWentBack) {
			return err
		}
		if p.progress.current() != start {
			pause, reported = firstPause, ""
		}
		if errors.Is(err, eventstore.ErrUnavailable) {
			p.progress.setLogDown(true)
		} else if !pg.IsUnavailable(err) {
			p.progress.fail(err)
		}
		if err.Error() != reported {
			reported = err.Error()
			p.logger.Error("projections have stopped, and will be retried", "error", err)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil
		}
	}
}

// follow projects the log until that fails. If in doubt, it first waits for the read models that are being
// rebuilt, and looks whether the log was replaced or a checkpoint moved back.
func (p *Projector) follow(ctx context.Context, inDoubt bool) error {
	if inDoubt {
		s, err := p.awaitModels(ctx)
		if err != nil {
			return err
		}
		earliest, latest, _ := s.span()
		head, err := p.inspectLog(ctx, latest)
		if err != nil {
			return err
		}
		switch at := p.progress.current(); {
		case at.After(earliest):
			return ErrWentBack
		case at == eventstore.Position{}:
			// An instance that began without read models has nothing to observe in the log that rebuilt them.
			p.progress.restart(earliest, head)
		}
		p.progress.setLogDown(false)
		if !head.After(p.progress.current()) {
			p.progress.end()
		}
	}
	return p.project(ctx)
}

func (p *Projector) awaitModels(ctx context.Context) (survey, error) {
	for {
		s, err := p.survey(ctx)
		if err == nil {
			err = s.superseded()
		}
		if err != nil || !s.lacksAny() {
			return s, err
		}
		p.progress.end()
		select {
		case <-time.After(2 * firstPause):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
