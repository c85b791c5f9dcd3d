package signin

import (
	"context"

	"github.com/rollbook/rollbook/commands/command"
	"github.com/rollbook/rollbook/commands/internal/userstream"
	"github.com/rollbook/rollbook/domain/session"
	"github.com/rollbook/rollbook/internal/store/accesslog"
)

// recordFailure puts a refusal in the access log. The user may not exist, and err may be nil.
func (s *Service) recordFailure(
	ctx context.Context, req command.Request, p userstream.Person, method session.Method, err error,
) {
	if err == nil {
		return
	}
	attempt := accesslog.Attempt{Tenant: req.Tenant, Method: string(method), Time: s.clock.Now()}
	if p.Exists() {
		attempt.UserID = p.ID
	}
	accesslog.RecordFailure(ctx, attempt, err)
}
