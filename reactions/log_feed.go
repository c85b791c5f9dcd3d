package reactions

import (
	"context"
	"log/slog"
	"slices"
	"time"

	"github.com/ThreeDotsLabs/watermill/message"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/store/deliveries"
)

const (
	runLength = 1000
	// runPause lets events gather, so that a busy log costs a few transactions a second.
	runPause     = 200 * time.Millisecond
	failurePause = time.Second
	runLimit     = 30 * time.Second
)

// Projections is what reactions need to know of the read models.
type Projections interface {
	// Beyond waits until they have passed a position, and returns where they are.
	Beyond(ctx context.Context, position eventstore.Position) (eventstore.Position, error)
}

// logFeed makes a message of each run of the log after a checkpoint that all instances share. The handler
// moves the checkpoint together with its own work, so a run that was not handled is simply read again.
//
// It stays behind the read models, so that whoever hears of an event finds it in their reads.
type logFeed struct {
	log         eventstore.Store
	projections Projections
	checkpoint  func(context.Context) (eventstore.Position, error)
	logger      *slog.Logger
}

func (f logFeed) feed(ctx context.Context, out chan<- *message.Message) {
	var done eventstore.Position
	for failing := false; ; {
		projected, err := f.projections.Beyond(ctx, done)
		if err != nil {
			return
		}
		through, err := f.offer(ctx, projected, out)
		if err != nil && !failing && ctx.Err() == nil {
			f.logger.Warn("cannot read the log, and will try again", "error", err)
		}
		pause := failurePause
		if failing = err != nil; !failing {
			if done, pause = through, runPause; projected.After(done) {
				continue
			}
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// offer has the next run handled, and returns the position up to which nothing is left to do.
func (f logFeed) offer(ctx context.Context, projected eventstore.Position, out chan<- *message.Message) (eventstore.Position, error) {
	ctx, cancel := context.WithTimeout(ctx, runLimit)
	defer cancel()
	after, err := f.checkpoint(ctx)
	if err != nil || !projected.After(after) {
		return after, err
	}
	records, err := f.log.ReadAll(ctx, after, runLength)
	if err != nil {
		return after, err
	}
	run := deliveries.Run{After: after, Batch: eventstore.Batch{Through: projected}}
	if ahead := slices.IndexFunc(records, func(r eventstore.Record) bool { return r.Position.After(projected) }); ahead >= 0 {
		run.Records = records[:ahead]
	} else if len(records) > 0 {
		run.Records, run.Through = records, records[len(records)-1].Position
	}
	if err := handOver(ctx, run.Through.String(), run, out); err != nil {
		return after, err
	}
	// The handler may have left the run to another instance, whose own ended sooner.
	return f.checkpoint(ctx)
}
