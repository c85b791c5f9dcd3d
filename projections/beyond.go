package projections

import (
	"context"

	"github.com/rollbook/rollbook/eventstore"
)

// Beyond waits, for as long as it takes, until the read models have passed a position, and returns where they are.
func (p *Projector) Beyond(ctx context.Context, position eventstore.Position) (eventstore.Position, error) {
	position.Minor++
	err := p.progress.reach(ctx, position)
	return p.progress.current(), err
}
