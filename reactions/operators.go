package reactions

import (
	"context"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/domain"
	"github.com/rollbook/rollbook/internal/store/idempotency"
	"github.com/rollbook/rollbook/readapi"
)

// EraseRemovedOperators erases the operators who were removed longer ago than the access log keeps its entries.
// Several instances may run it at once.
func EraseRemovedOperators(ctx context.Context, q *readapi.Queries, c *commands.Services, retention time.Duration) error {
	ids, err := q.Operators.RemovedBefore(ctx, time.Now().Add(-retention))
	if err != nil {
		return err
	}
	for _, id := range ids {
		req := command.Request{Caller: domain.System, Operation: idempotency.NewOperation()}
		if err := c.Operators.Erase(ctx, req, id); err != nil && domain.CodeOf(err) != domain.CodeNotFound {
			return err
		}
	}
	return nil
}
