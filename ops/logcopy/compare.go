package logcopy

import (
	"bytes"
	"context"
	"fmt"
	"iter"

	"github.com/rollbook/rollbook/eventstore"
	"github.com/rollbook/rollbook/internal/event/codec"
)

const pageSize = 500

// Records yields a log from after a position to its end.
func Records(ctx context.Context, log eventstore.Store, after eventstore.Position) iter.Seq2[eventstore.Record, error] {
	return func(yield func(eventstore.Record, error) bool) {
		for {
			page, err := log.ReadAll(ctx, after, pageSize)
			if err != nil {
				yield(eventstore.Record{}, err)
			}
			if err != nil || len(page) == 0 {
				return
			}
			for _, record := range page {
				if !yield(record, nil) {
					return
				}
			}
			after = page[len(page)-1].Position
		}
	}
}

// compare checks that the target is the beginning of the source, byte for byte and in the same order.
// It calls onMatch with each event's position in both, and returns the source's position where the target ends.
func compare(
	ctx context.Context, source, target eventstore.Store, onMatch func(inSource, inTarget eventstore.Position),
) (through eventstore.Position, err error) {
	nextOriginal, stop := iter.Pull2(Records(ctx, source, eventstore.Position{}))
	defer stop()
	for copied, err := range Records(ctx, target, eventstore.Position{}) {
		if err != nil {
			return through, err
		}
		original, err, ok := nextOriginal()
		if err != nil {
			return through, err
		}
		if !ok || !bytes.Equal(codec.Hash(original), codec.Hash(copied)) {
			return through, fmt.Errorf(
				"the destination holds an event that is not this log's (version %d of %s); it must be empty",
				copied.Version, copied.Stream)
		}
		onMatch(original.Position, copied.Position)
		through = original.Position
	}
	return through, nil
}
