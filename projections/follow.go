package projections

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
	"github.com/rollbook/rollbook/projections/internal/apply"
)

const (
	// A chunk ends with the append that brings it to chunkBytes.
	chunkBytes = 512 << 10
	// chunksAhead is how many decoded chunks may wait. A transaction takes at most one more than that.
	chunksAhead = 2
)

// follow projects the log until that fails. It decodes in one goroutine and applies in another,
// so that the read models' connection does not wait for decoding.
func (p *Projector) follow(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	chunks := make(chan *apply.Chunk, chunksAhead)
	var decoding sync.WaitGroup
	var decodeErr error
	decoding.Go(func() {
		defer close(chunks)
		decodeErr = p.decodeLog(ctx, chunks)
	})
	applyErr := p.applyChunks(ctx, chunks)
	stop()
	decoding.Wait()
	return cmp.Or(applyErr, decodeErr)
}

// decodeLog sends the log after this instance's position, in chunks that end between appends.
func (p *Projector) decodeLog(ctx context.Context, chunks chan<- *apply.Chunk) error {
	start := p.progress.get()
	appends := wholeAppends{head: start.startHead}
	sent := start.position
	return p.config.Log.Follow(ctx, sent, func(batch eventstore.Batch) error {
		batch = appends.next(batch)
		for batch.Through.After(sent) {
			p.progress.receive(batch.Through)
			next := firstChunk(batch)
			batch.Records = batch.Records[len(next.Records):]
			if err := apply.Send(ctx, chunks, apply.Decode(ctx, p.decode, next)); err != nil {
				return err
			}
			sent = next.Through
			// A key that is read while its erasure is applied could stay in the cache.
			if slices.ContainsFunc(next.Records, apply.IsErasure) {
				if err := p.progress.await(ctx, sent); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func firstChunk(batch eventstore.Batch) eventstore.Batch {
	size := 0
	for i, r := range batch.Records {
		size += r.Size()
		if size >= chunkBytes && !codec.HasMore(r) && i+1 < len(batch.Records) {
			return eventstore.Batch{Records: batch.Records[:i+1], Through: r.Position}
		}
	}
	return batch
}

func (p *Projector) decode(ctx context.Context, records []eventstore.Record) ([]codec.Envelope, error) {
	ctx, cancel := context.WithTimeout(ctx, apply.StatementTimeout)
	defer cancel()
	return codec.Decode(ctx, p.config.Keys, records)
}

// applyChunks makes each transaction of all that was decoded during the one before.
func (p *Projector) applyChunks(ctx context.Context, chunks <-chan *apply.Chunk) error {
	for chunk := range chunks {
		for range len(chunks) {
			chunk.Extend(<-chunks)
		}
		if err := chunk.Apply(ctx, p.commit); err != nil {
			return err
		}
	}
	return nil
}
