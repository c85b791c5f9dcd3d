package projections

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/eventstore"
)

const tidyInterval = time.Second

// tidy runs the projections' upkeep until ctx ends. Answers are right without it, only slower.
func (p *Projector) tidy(ctx context.Context) {
	var tidied eventstore.Position
	for ticks := time.Tick(tidyInterval); ; {
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
		if p.progress.current() == tidied || p.Readable() != nil {
			continue
		}
		tidied = p.progress.current()
		for _, model := range all {
			if model.tidy == "" {
				continue
			}
			if _, err := p.pool.Exec(ctx, qualify(model.tidy, model.schema())); err != nil && ctx.Err() == nil {
				p.logger.Warn("cannot tidy a read model", "projection", model.name, "error", err)
			}
		}
	}
}
