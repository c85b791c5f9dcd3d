package projections

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

const (
	// A run of the log is cut after the append that brings it to runBytes.
	runBytes = 512 << 10
	// runsAhead is how many decoded runs may wait. A batch takes at most one more than that.
	runsAhead = 2
)

// project follows the log until that fails. It decodes in one goroutine and applies in another,
// so that the read models' connection does not wait for decoding.
func (p *Projector) project(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	decoded := make(chan *opened, runsAhead)
	var following sync.WaitGroup
	var lost error
	following.Go(func() {
		defer close(decoded)
		lost = p.decodeLog(ctx, decoded)
	})
	err := p.applyDecoded(ctx, decoded)
	stop()
	following.Wait()
	return cmp.Or(err, lost)
}

// decodeLog hands on the log after this instance's position, in runs of bounded size.
func (p *Projector) decodeLog(ctx context.Context, decoded chan<- *opened) error {
	var writes wholeWrites
	var at eventstore.Position
	p.progress.update(func() { writes.head, at = p.progress.goal, p.progress.position })
	return p.log.Follow(ctx, at, func(run eventstore.Batch) error {
		for run = writes.of(run); run.Through.After(at); {
			p.progress.begin(run.Through)
			next := headOf(run)
			at, run.Records = next.Through, run.Records[len(next.Records):]
			if err := handOn(ctx, decoded, decoder(p.decodeLive).open(ctx, next)); err != nil {
				return err
			}
			// A key that is read while its erasure is applied could stay in the cache.
			if slices.ContainsFunc(next.Records, isErasure) {
				if err := p.progress.reach(ctx, at); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// applyDecoded makes each batch of what was decoded while it wrote the one before.
func (p *Projector) applyDecoded(ctx context.Context, decoded <-chan *opened) error {
	for next := range decoded {
		for range len(decoded) {
			next.extend(<-decoded)
		}
		err := next.apply(ctx, func(events []codec.Envelope, through eventstore.Position, careful bool) error {
			return p.apply(ctx, events, through, careful)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// headOf returns the start of a run, up to runBytes and the end of an append.
func headOf(run eventstore.Batch) eventstore.Batch {
	size := 0
	for i, r := range run.Records {
		if size += r.Size(); size >= runBytes && !codec.HasMore(r) && i+1 < len(run.Records) {
			return eventstore.Batch{Records: run.Records[:i+1], Through: r.Position}
		}
	}
	return run
}

func isErasure(r eventstore.Record) bool { return r.Type == user.Erased{}.EventName() }

func (p *Projector) decodeLive(ctx context.Context, records []eventstore.Record) ([]codec.Envelope, error) {
	ctx, cancel := context.WithTimeout(ctx, statementLimit)
	defer cancel()
	return codec.Decode(ctx, p.keys, records)
}
