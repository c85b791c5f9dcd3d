package projections

import (
	"context"
	"fmt"
	"time"

	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/faultpoint"
)

// stuckAfter is how long an event may go unprojected before projections count as stuck.
const stuckAfter = 5 * time.Second

var (
	errStuck = domain.Errorf(domain.CodeUnavailable,
		"the read models are stuck, so writes are refused; nothing was stored")
	errNotVisible = domain.Errorf(domain.CodeUnavailable,
		"the write is stored, but reads do not show it yet; retry with the same Idempotency-Key")
	errLogDown = domain.Errorf(domain.CodeUnavailable,
		"the event log is unavailable, so writes are refused; nothing was stored")
	errCatchingUp = domain.Errorf(domain.CodeUnavailable, "the read models are catching up with the event log")
)

// Await returns once the awaited models show the log up to a position, or fails after five seconds.
func (p *Projector) Await(ctx context.Context, position eventstore.Position) error {
	if faultpoint.Enabled(faultpoint.SkipProjectionWait) {
		return nil
	}
	waiting, cancel := context.WithTimeout(ctx, stuckAfter)
	defer cancel()
	if p.progress.await(waiting, position) == nil {
		return nil
	}
	if ctx.Err() == nil {
		p.progress.markOverdue(position)
	}
	return errNotVisible
}

// Beyond waits, for as long as it takes, until the read models have passed a position, and returns where they are.
func (p *Projector) Beyond(ctx context.Context, position eventstore.Position) (eventstore.Position, error) {
	position.Minor++
	err := p.progress.await(ctx, position)
	return p.progress.get().position, err
}

// CatchUp waits until the read models hold all that the log did when the Projector was opened.
func (p *Projector) CatchUp(ctx context.Context) error {
	return p.progress.await(ctx, p.progress.get().startHead)
}

// Readable fails while the read models may lack an acknowledged write, or are not those of this release.
func (p *Projector) Readable() error {
	switch now := p.progress.get(); {
	case now.modelsErr != nil:
		return now.modelsErr
	case now.startHead.After(now.position):
		return errCatchingUp
	}
	return nil
}

// Ready fails while a new event would not be projected promptly. Its text names the cause.
func (p *Projector) Ready() error {
	switch now := p.progress.get(); {
	case now.modelsErr != nil:
		return now.modelsErr
	case now.failure != nil:
		return fmt.Errorf("%w: %w", errStuck, now.failure)
	case now.logDown:
		return fmt.Errorf("%w: %w", errLogDown, eventstore.ErrUnavailable)
	case now.startHead.After(now.position):
		return errCatchingUp
	case now.overdue.After(now.position):
		return errStuck
	case !now.busySince.IsZero() && time.Since(now.busySince) > stuckAfter:
		return errStuck
	}
	return nil
}
