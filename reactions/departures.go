// Package reactions holds the work that follows from events in the background. The packages below it reach the
// outside world: mail, webhooks and push. This one finishes commands that were interrupted.
package reactions

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"github.com/rollbook/rollbook/commands"
	"github.com/rollbook/rollbook/readapi"
)

// resumeInterval is how often deletions are polled, and how long one may take before it counts as interrupted.
const resumeInterval = 3 * time.Second

// awaitNextPoll is false once ctx has ended.
func awaitNextPoll(ctx context.Context) bool {
	select {
	case <-time.After(resumeInterval):
		return true
	case <-ctx.Done():
		return false
	}
}

// FinishDepartures completes, until ctx ends, the deletions and evictions of users that a crash or an outage
// interrupted. Resuming one that is merely slow does no harm.
func FinishDepartures(ctx context.Context, queries *readapi.Queries, run *commands.Services, logger *slog.Logger) {
	for awaitNextPoll(ctx) {
		pending, err := queries.Accounts.Departures(ctx, time.Now().Add(-resumeInterval))
		for _, d := range pending {
			err = cmp.Or(run.Accounts.ResumeLeaving(ctx, d.Tenant, d.UserID, d.Account), err)
		}
		if err != nil && ctx.Err() == nil {
			logger.Warn("cannot finish deleting a user, and will try again", "error", err)
		}
		if err := finishEvictions(ctx, queries, run); err != nil && ctx.Err() == nil {
			logger.Warn("cannot finish removing a user from organisations, and will try again", "error", err)
		}
	}
}

func finishEvictions(ctx context.Context, queries *readapi.Queries, run *commands.Services) error {
	pending, err := queries.Accounts.Evictions(ctx, time.Now().Add(-resumeInterval))
	for _, e := range pending {
		err = cmp.Or(run.Accounts.ResumeEviction(ctx, e.Tenant, e.UserID), err)
	}
	return err
}
