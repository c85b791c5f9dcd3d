package reactions

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/readapi"
)

// FinishTenantDeletions erases, until ctx ends, the tenants whose deletion has started on any instance.
func FinishTenantDeletions(ctx context.Context, queries *readapi.Queries, run *commands.Services, logger *slog.Logger) {
	for awaitNextPoll(ctx) {
		pending, err := queries.Tenants.UnfinishedDeletions(ctx)
		for _, id := range pending {
			err = cmp.Or(run.TenantEraser.Finish(ctx, id), err)
		}
		if err != nil && ctx.Err() == nil {
			logger.Warn("cannot finish deleting a client, and will try again", "error", err)
		}
	}
}
